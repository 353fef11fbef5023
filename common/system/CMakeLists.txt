oxo_library(oxo_system PUBLIC oxo_base)
