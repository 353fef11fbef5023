oxo_test(tables_test oxo_pages)
