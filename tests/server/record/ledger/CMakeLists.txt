oxo_test(ledger_test oxo_ledger SQLite::SQLite3)
