cmake_minimum_required(VERSION 3.25)
project(oxo VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "A game server for online convex optimisation")

option(OXO_BUILD_TESTS "Build the tests and benchmarks" OFF)
set(OXO_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(GNUInstallDirs)
include(deploy/cmake/toolchain.cmake)
include(deploy/cmake/dependencies.cmake)
include(deploy/cmake/targets.cmake)

add_subdirectory(proto)
oxo_add_folders(common server server/engine server/record server/study server/host client)
if(OXO_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
include(deploy/cmake/packaging.cmake)
