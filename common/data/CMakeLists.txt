oxo_library(oxo_data PUBLIC oxo_base PRIVATE oxo_system absl::strings absl::time)
