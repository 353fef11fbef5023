oxo_library(oxo_sweep OPTIMISE -O1 PUBLIC oxo_ledger oxo_output
            PRIVATE oxo_config absl::cleanup absl::strings absl::time Threads::Threads)
