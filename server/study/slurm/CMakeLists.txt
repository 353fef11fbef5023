oxo_library(oxo_slurm PUBLIC oxo_sweep PRIVATE absl::strings)
