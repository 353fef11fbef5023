oxo_test(referee_test oxo_referee)
