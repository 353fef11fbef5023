oxo_library(oxo_competition PUBLIC oxo_admission oxo_standings PRIVATE oxo_config Threads::Threads)
target_compile_options(oxo_competition PRIVATE -O1)
