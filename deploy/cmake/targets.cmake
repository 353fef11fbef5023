# Each folder is one target made of the sources in it. .ci/layers.py checks which may use which.

# Adds every subfolder of these folders that has a CMakeLists.txt.
function(oxo_add_folders)
  foreach(parent ${ARGN})
    file(GLOB lists CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${parent}/*/CMakeLists.txt)
    foreach(list ${lists})
      get_filename_component(folder ${list} DIRECTORY)
      add_subdirectory(${folder})
    endforeach()
  endforeach()
endfunction()

# oxo_library(NAME [OPTIMISE flag] [PUBLIC targets...] [PRIVATE targets...]). Its headers use the
# public targets. Optimising is most of a build's time, so code that runs once a match takes -O1,
# which needs two thirds of the time of -O2, and code that runs once a command takes -Og, at half.
function(oxo_library name)
  cmake_parse_arguments(ARG "" OPTIMISE "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cc)
  add_library(${name} STATIC ${sources})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_link_libraries(${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  target_compile_options(${name} PRIVATE ${ARG_OPTIMISE})
  # The Python module is a shared library made of these.
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  if(folder MATCHES "^(server/engine/|common/(adversaries|base|data|game|geometry|loss|output|system))")
    target_compile_options(${name} PRIVATE -fPIC -fno-semantic-interposition)
  endif()
endfunction()

# oxo_program(NAME targets...). Commands only wire things together, so they compile at -O1.
function(oxo_program name)
  file(GLOB sources CONFIGURE_DEPENDS *.cc)
  add_executable(${name} ${sources})
  target_compile_options(${name} PRIVATE -O1)
  target_link_libraries(${name} PRIVATE oxo_cli ${ARGN})
  install(TARGETS ${name})
endfunction()
