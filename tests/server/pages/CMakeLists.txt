oxo_test(pages_test oxo_pages)
