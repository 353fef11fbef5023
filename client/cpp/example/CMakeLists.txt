cmake_minimum_required(VERSION 3.25)
project(examples LANGUAGES CXX)

find_package(oxo 0.1 REQUIRED)
foreach(example chaser ogd)
  add_executable(${example} ${example}.cc)
  target_link_libraries(${example} PRIVATE oxo::client)
endforeach()
