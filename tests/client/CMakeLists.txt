# The C++ learners that test_sdk_learners.py plays.
add_executable(sdk_learners learners.cc)
target_compile_options(sdk_learners PRIVATE -O0)
target_link_libraries(sdk_learners PRIVATE oxo_client)
set_target_properties(sdk_learners PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
