oxo_library(oxo_geometry PUBLIC oxo_base)
# Their kernels may fuse a multiplication and an addition.
set_source_files_properties(block_cholesky.cc rough_matrix.cc symmetric_matrix.cc
                            PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
