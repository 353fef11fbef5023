oxo_library(oxo_slurm PUBLIC oxo_sweep PRIVATE oxo_system absl::strings)
