# The target `python` puts both packages, oxo and oxo_native, in build/python.
set(OXO_PYTHON "" CACHE FILEPATH "The interpreter to build oxo.local for; empty builds none")
if(NOT OXO_PYTHON)
  return()
endif()

execute_process(
  COMMAND ${OXO_PYTHON} -c
          "import sysconfig as s; print(s.get_path('include'), s.get_config_var('EXT_SUFFIX'), sep=';', end='')"
  OUTPUT_VARIABLE facts COMMAND_ERROR_IS_FATAL ANY)
list(POP_FRONT facts python_headers suffix)
find_package(Boost CONFIG REQUIRED COMPONENTS context)
find_path(OXO_PYBIND11 pybind11/pybind11.h REQUIRED DOC "pybind11's headers, from pybind11-dev")

set(packages ${PROJECT_BINARY_DIR}/python)
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(oxo_python MODULE EXCLUDE_FROM_ALL ${sources})
set_target_properties(oxo_python PROPERTIES
  PREFIX "" OUTPUT_NAME engine SUFFIX ${suffix} CXX_VISIBILITY_PRESET hidden
  LIBRARY_OUTPUT_DIRECTORY ${packages}/oxo_native)
target_include_directories(oxo_python SYSTEM PRIVATE ${python_headers} ${OXO_PYBIND11})
target_compile_definitions(oxo_python PRIVATE OXO_VERSION="${PROJECT_VERSION}")
target_link_libraries(oxo_python PRIVATE oxo_attack oxo_output oxo_referee absl::cleanup Boost::context)
# Only the module's entry point is exported, so nothing collides with another extension's symbols.
target_link_options(oxo_python PRIVATE LINKER:--exclude-libs,ALL)

add_custom_target(python
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${packages}/oxo
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${PROJECT_SOURCE_DIR}/client/python/oxo ${packages}/oxo
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${CMAKE_CURRENT_SOURCE_DIR}/oxo_native
          ${packages}/oxo_native
  DEPENDS oxo_python VERBATIM)
