oxo_library(oxo_audit OPTIMISE -O1 PUBLIC oxo_standings)
