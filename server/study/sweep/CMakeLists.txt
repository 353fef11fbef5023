oxo_library(oxo_sweep PUBLIC oxo_ledger oxo_output
            PRIVATE oxo_config absl::cleanup absl::strings absl::time Threads::Threads)
