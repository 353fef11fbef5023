oxo_library(oxo_admission PUBLIC oxo_ledger)
