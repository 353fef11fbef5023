oxo_library(oxo_system OPTIMISE -O1 PUBLIC oxo_base)
