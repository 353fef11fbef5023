oxo_library(oxo_quantum PUBLIC oxo_game PRIVATE hwy::hwy PkgConfig::FFTW Threads::Threads)
# At -O2, GCC leaves loops of unknown length scalar.
set_source_files_properties(fourier.cc phase.cc ridge.cc statevector.cc
                            PROPERTIES COMPILE_OPTIONS -O3)
# Otherwise it keeps a comparison of doubles as a branch.
set_source_files_properties(product.cc PROPERTIES COMPILE_OPTIONS -fno-trapping-math)
# Highway compiles it again for each instruction set.
set_source_files_properties(vector_math.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
