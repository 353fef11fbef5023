oxo_library(oxo_catalogue PUBLIC oxo_base
            PRIVATE oxo_adversaries oxo_learners oxo_output nlohmann_json::nlohmann_json)
target_compile_options(oxo_catalogue PRIVATE -O1)
