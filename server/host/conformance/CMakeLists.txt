oxo_library(oxo_conformance OPTIMISE -Og PUBLIC oxo_remote)
