oxo_library(oxo_admission OPTIMISE -Og PUBLIC oxo_standings PRIVATE absl::strings)
