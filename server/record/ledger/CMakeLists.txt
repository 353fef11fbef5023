oxo_library(oxo_ledger PUBLIC oxo_referee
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
set_property(SOURCE build.cc PROPERTY COMPILE_DEFINITIONS
             OXO_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
