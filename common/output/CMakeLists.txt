oxo_library(oxo_output OPTIMISE -O1 PUBLIC oxo_game nlohmann_json::nlohmann_json)
