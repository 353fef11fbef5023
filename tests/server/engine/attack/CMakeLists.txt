oxo_test(attack_test oxo_attack)
