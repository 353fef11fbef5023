oxo_library(oxo_learners PUBLIC oxo_game oxo_quantum PRIVATE Eigen3::Eigen)
