oxo_library(oxo_ledger PUBLIC oxo_referee
            PRIVATE oxo_output absl::strings absl::time SQLite::SQLite3 Threads::Threads)
