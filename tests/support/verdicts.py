"""The verdicts that `oxo reproduce` gives on its default seed."""

import re

# With --quick, whose matches are too short to judge by.
VERDICTS = [
    ("holds", "Four quantum queries a round do as well as the exact gradient."),
    ("holds", "So do n + 1 classical queries a round."),
    ("fails", "The regret of qons grows like log T, not like √T (Theorem 1)."),
    ("holds", "qons beats the paper's rival, one-point ons."),
    ("fails", "qons beats two-point descent."),
    ("unclear", "qons beats the Newton step on two-point estimates."),
    ("unclear", "With two classical queries a round, regret grows about like √T or faster."),
    ("fails", "With weak noise, qons beats two-point descent at the theory's defaults."),
    ("fails", "With weak noise, qons beats two-point descent when both are tuned."),
    ("holds", "qons-auto beats qons at the theory's defaults."),
    ("unclear", "qons-auto beats a qons that is tuned for the game."),
    ("fails", "With weak noise, qons-auto beats two-point descent at the theory's defaults."),
    ("holds", "qons needs a constant number of queries, whatever n."),
    ("holds", "The regret of qons grows at most linearly in n."),
    ("unclear", "Tuned, qons beats two-point descent at every n."),
    ("fails", "At the theory's defaults, qons beats never moving at every n."),
    ("unclear", "qons-auto beats never moving at every n."),
    ("fails", "qons survives both adversaries."),
    ("holds", "qons-auto survives both adversaries."),
    ("unclear", "So does classical two-point descent: surviving takes no quantum oracle."),
    ("unclear", "blindfold drives one-point learners to linear regret."),
    ("fails", "One-point learners survive chaser."),
    ("holds", "Theorem 1 holds for qons."),
    ("holds", "Theorem 2 holds for qnewton."),
    ("holds", "Theorem 3 holds for qons-nonsmooth."),
    ("holds", "The adaptive-gradient bound at p = 0.5 holds for qadagrad."),
    ("holds", "The self-tuning bound holds for qons-auto."),
    ("fails", "The adaptive-gradient bound holds at p = 0.75 as the paper prints it."),
    ("holds", "The corrected bound, which adagrad reports, holds at p = 0.75."),
    ("holds", "Half of the schedule's bits are enough."),
]
QUICK_VERDICTS = {row[-1]: row[0] for row in VERDICTS}


def verdicts_of(markdown):
    """Each claim of experiments.md, with its verdict."""
    found = re.findall(r"^- \*\*(\w+)\*\*: (.*)$", markdown, re.M)
    return {claim: verdict for verdict, claim in found}
