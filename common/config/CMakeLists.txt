oxo_library(oxo_config OPTIMISE -Og PUBLIC oxo_base
            PRIVATE oxo_data absl::strings absl::time PkgConfig::TOML)
