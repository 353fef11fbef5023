oxo_library(oxo_tables PUBLIC oxo_sweep PRIVATE absl::strings)
target_compile_options(oxo_tables PRIVATE -O1)
