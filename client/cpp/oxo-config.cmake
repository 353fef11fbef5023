# find_package(oxo): the C++ SDK, as the target oxo::client.
include(CMakeFindDependencyMacro)
# gRPC's own package file looks for C libraries.
enable_language(C)
find_dependency(Threads)
find_dependency(absl CONFIG)
find_dependency(CLI11 CONFIG)
find_dependency(Eigen3 CONFIG)
find_dependency(fmt CONFIG)
find_dependency(nlohmann_json CONFIG)
find_dependency(OpenSSL)
find_dependency(Protobuf)
find_dependency(gRPC CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/oxo-targets.cmake)
