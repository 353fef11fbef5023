oxo_library(oxo_adversaries PUBLIC oxo_data oxo_game PRIVATE oxo_output)
set_source_files_properties(strategy_file.cc PROPERTIES COMPILE_OPTIONS -O1)
