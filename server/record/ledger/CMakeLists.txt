oxo_library(oxo_ledger OPTIMISE -O1 PUBLIC oxo_referee
            PRIVATE oxo_output absl::strings absl::time SQLite::SQLite3 Threads::Threads)

# What build.h reports: the compiler, and a digest of the sources that decide a match's result.
set(folders common/adversaries common/base common/data common/game common/geometry common/loss
            server/engine)
list(TRANSFORM folders PREPEND ${PROJECT_SOURCE_DIR}/)
list(TRANSFORM folders APPEND /*.cc OUTPUT_VARIABLE code)
list(TRANSFORM folders APPEND /*.h OUTPUT_VARIABLE headers)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${code} ${headers})
set(script ${CMAKE_CURRENT_SOURCE_DIR}/version.cmake)
add_custom_command(OUTPUT version.cc DEPENDS ${script} ${sources} VERBATIM
                   COMMENT "Taking the digest of the engine's sources"
                   COMMAND ${CMAKE_COMMAND} -DOUTPUT=version.cc -DVERSION=${PROJECT_VERSION}
                           "-DSOURCES=${sources}" -P ${script})
target_sources(oxo_ledger PRIVATE version.cc)
# It changes with every edit of the engine, which must not recompile the whole folder.
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/version.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_definitions(oxo_ledger PRIVATE
                           OXO_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
