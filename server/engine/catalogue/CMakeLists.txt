oxo_library(oxo_catalogue OPTIMISE -Og PUBLIC oxo_base
            PRIVATE oxo_adversaries oxo_learners oxo_output nlohmann_json::nlohmann_json)
