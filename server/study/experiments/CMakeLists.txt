oxo_library(oxo_experiments PUBLIC oxo_tables PRIVATE oxo_attack absl::strings)
target_compile_options(oxo_experiments PRIVATE -O1)
