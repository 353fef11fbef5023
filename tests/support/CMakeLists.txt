oxo_library(oxo_test_support OPTIMISE -O1 PUBLIC oxo_game GTest::gmock)
