oxo_library(oxo_experiments OPTIMISE -Og PUBLIC oxo_tables PRIVATE oxo_attack absl::strings)
