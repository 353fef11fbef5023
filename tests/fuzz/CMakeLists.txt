# The fuzzers, which only the build that tests/fuzz/run configures can link.
if(NOT OXO_SANITIZE MATCHES fuzzer)
  return()
endif()

function(oxo_fuzzer name)
  add_executable(${name} ${name}.cc)
  target_link_libraries(${name} PRIVATE ${ARGN})
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
endfunction()

oxo_fuzzer(data_fuzz oxo_data)
oxo_fuzzer(protocol_fuzz oxo_service)
oxo_fuzzer(spec_fuzz oxo_competition oxo_sweep)
