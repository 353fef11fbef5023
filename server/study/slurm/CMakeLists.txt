oxo_library(oxo_slurm OPTIMISE -Og PUBLIC oxo_sweep PRIVATE oxo_system absl::strings)
