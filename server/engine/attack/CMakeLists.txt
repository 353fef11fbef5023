oxo_library(oxo_attack PUBLIC oxo_referee PRIVATE Threads::Threads)
