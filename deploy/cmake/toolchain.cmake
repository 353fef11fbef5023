# Compiler and linker settings.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# A folder's sources compile as one, since most of a single source's time goes to the headers of
# libraries. So a name in an unnamed namespace must be unique in its folder.
option(CMAKE_UNITY_BUILD "Compile each folder's sources as one" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# No -march: vector code is chosen when the program runs. Only the files of matrix kernels may fuse
# a multiplication and an addition, since elsewhere that would spoil compensated sums.
add_compile_options(-Wall -Wextra -Werror=switch -Wno-missing-field-initializers -ffp-contract=off
                    -fno-math-errno)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC 12 warns falsely about std::string, std::optional and Eigen when it optimises.
  add_compile_options(-Wno-restrict -Wno-maybe-uninitialized -Wno-psabi)
endif()
add_link_options(LINKER:--as-needed)

if(OXO_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -DNDEBUG -fno-omit-frame-pointer")
  add_compile_options(-fsanitize=${OXO_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${OXO_SANITIZE})
endif()

find_program(OXO_CCACHE ccache)
if(OXO_CCACHE)
  # With the base directory set, one checkout's cache serves another.
  add_compile_options(-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)
  set(CMAKE_CXX_COMPILER_LAUNCHER
      env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 ${OXO_CCACHE})
endif()
find_program(OXO_MOLD mold)
if(OXO_MOLD)
  add_link_options(-fuse-ld=mold)
endif()
