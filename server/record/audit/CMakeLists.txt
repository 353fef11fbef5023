oxo_library(oxo_audit PUBLIC oxo_standings)
