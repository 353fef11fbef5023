oxo_library(oxo_standings PUBLIC oxo_ledger PRIVATE oxo_output absl::strings)
