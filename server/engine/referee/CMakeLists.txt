oxo_library(oxo_referee PUBLIC oxo_adversaries oxo_learners oxo_quantum oxo_system)
# Its kernel may fuse a multiplication and an addition.
set_source_files_properties(gram.cc PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
