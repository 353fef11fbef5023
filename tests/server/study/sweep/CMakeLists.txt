oxo_test(sweep_test oxo_slurm)
