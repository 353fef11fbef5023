oxo_library(oxo_conformance PUBLIC oxo_remote)
target_compile_options(oxo_conformance PRIVATE -O1)
