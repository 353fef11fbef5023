find_package(GTest CONFIG REQUIRED)
find_package(rapidcheck CONFIG REQUIRED)
include(GoogleTest)

# What ThreadSanitizer can run.
add_custom_target(tests_without_grpc)

# oxo_test(NAME targets...): one program, build/tests/NAME, of the sources in the calling folder.
# Tests compile unoptimised, which is several times quicker; the libraries under test do not.
function(oxo_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cc)
  add_executable(${name} ${sources})
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE oxo_test_support GTest::gtest_main ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  set(label with_grpc)
  if(NOT "${ARGN}" MATCHES "oxo_(transport|client|remote|service|conformance)")
    set(label without_grpc)
    add_dependencies(tests_without_grpc ${name})
  endif()
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                       PROPERTIES TIMEOUT 600 LABELS ${label} ENVIRONMENT RC_PARAMS=seed=1)
endfunction()

oxo_add_folders(. common server server/engine server/record server/study server/host client)
