oxo_library(oxo_competition OPTIMISE -Og PUBLIC oxo_admission oxo_standings
            PRIVATE oxo_config Threads::Threads)
