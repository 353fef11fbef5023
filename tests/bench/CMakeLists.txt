# Each source is a program in build/bench: NAME_bench is a benchmark, and any other is a tool of a
# Python one. The target `benchmarks` builds them all.
add_custom_target(benchmarks)
file(GLOB sources CONFIGURE_DEPENDS *.cc)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(${name} PRIVATE $<TARGET_PROPERTY:oxo,LINK_LIBRARIES> oxo_client
                                        Eigen3::Eigen gRPC::grpc++ PkgConfig::FFTW)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
  add_dependencies(benchmarks ${name})
endforeach()
