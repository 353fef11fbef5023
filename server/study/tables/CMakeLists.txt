oxo_library(oxo_tables OPTIMISE -O1 PUBLIC oxo_sweep PRIVATE absl::strings)
