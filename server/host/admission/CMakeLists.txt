oxo_library(oxo_admission PUBLIC oxo_standings PRIVATE absl::strings)
