oxo_library(oxo_cli OPTIMISE -Og PUBLIC oxo_base PRIVATE CLI11::CLI11)
target_compile_definitions(oxo_cli PRIVATE OXO_VERSION="${PROJECT_VERSION}")
