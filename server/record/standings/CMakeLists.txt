oxo_library(oxo_standings OPTIMISE -O1 PUBLIC oxo_ledger PRIVATE oxo_output absl::strings)
