"""Matches in this process, with no server. It needs the package oxo-native beside this one.

A player is a built-in's spec, such as "ons:gradient=quantum", or an oxo.Learner or oxo.Adversary.
pandas and matplotlib are imported only by the methods that make a DataFrame or a plot.
"""

from ._attack import Attack, attack
from ._compare import Cell, Comparison, compare
from ._play import play
from ._result import Result
from ._stepper import Stepper

__all__ = ["Attack", "Cell", "Comparison", "Result", "Stepper", "attack", "compare", "play"]
