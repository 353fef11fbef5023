oxo_test(quantum_test oxo_quantum)
