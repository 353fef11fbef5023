"""The verdicts that `oxo reproduce` gives on its default seed."""

import re

# With --quick, whose matches are too short to judge by, and in full. Under noise, a last bit that
# rounds otherwise draws other faults, so a close verdict is one of two, by the processor.
VERDICTS = [
    ("holds", "holds", "Four quantum queries a round do as well as the exact gradient."),
    ("holds", "holds", "So do n + 1 classical queries a round."),
    ("fails", "holds", "The regret of qons grows like log T, not like √T (Theorem 1)."),
    ("holds", "holds", "qons beats the paper's rival, one-point ons."),
    ("fails", "holds", "qons beats two-point descent."),
    ("unclear", "holds", "qons beats the Newton step on two-point estimates."),
    ("unclear", "fails",
     "With two classical queries a round, regret grows about like √T or faster."),
    ("fails", "fails", "With weak noise, qons beats two-point descent at the theory's defaults."),
    ("fails", "holds", "With weak noise, qons beats two-point descent when both are tuned."),
    ("holds", "holds", "qons-auto beats qons at the theory's defaults."),
    ("unclear", "fails", "qons-auto beats a qons that is tuned for the game."),
    ("fails", "fails",
     "With weak noise, qons-auto beats two-point descent at the theory's defaults."),
    ("holds", "holds", "qons needs a constant number of queries, whatever n."),
    ("holds", "holds", "The regret of qons grows at most linearly in n."),
    ("unclear", "holds", "Tuned, qons beats two-point descent at every n."),
    ("fails", "fails", "At the theory's defaults, qons beats never moving at every n."),
    ("unclear", "fails", "qons-auto beats never moving at every n."),
    ("fails", "holds", "qons survives both adversaries."),
    ("holds", "holds", "qons-auto survives both adversaries."),
    ("unclear", "holds", "So does classical two-point descent: surviving takes no quantum oracle."),
    ("unclear", "holds", "blindfold drives one-point learners to linear regret."),
    ("fails", "fails", "One-point learners survive chaser."),
    ("holds", "holds", "Theorem 1 holds for qons."),
    ("holds", "holds", "Theorem 2 holds for qnewton."),
    ("holds", "holds", "Theorem 3 holds for qons-nonsmooth."),
    ("holds", "holds", "The adaptive-gradient bound at p = 0.5 holds for qadagrad."),
    ("holds", "holds", "The self-tuning bound holds for qons-auto."),
    ("fails", "fails", "The adaptive-gradient bound holds at p = 0.75 as the paper prints it."),
    ("holds", "holds", "The corrected bound, which adagrad reports, holds at p = 0.75."),
    ("holds", "holds", "Half of the schedule's bits are enough."),
    ("unclear", "fails", "On noisy-labels, qons-auto beats every classical rival without noise."),
    ("fails unclear", "fails",
     "On noisy-labels, qons-auto beats every classical rival at noise 0.001."),
    ("fails unclear", "fails",
     "On noisy-labels, qons-auto:bits=8 beats every classical rival at noise 0.001."),
    ("fails unclear", "fails",
     "On noisy-labels, qons-auto:repeats=3 beats every classical rival at noise 0.001."),
    ("holds", "holds", "On strongly-convex, qons-auto beats every classical rival without noise."),
    ("holds unclear", "holds unclear",
     "On strongly-convex, qons-auto beats every classical rival at noise 0.001."),
    ("holds unclear", "holds",
     "On strongly-convex, qons-auto:bits=8 beats every classical rival at noise 0.001."),
    ("fails unclear", "unclear",
     "On strongly-convex, qons-auto:repeats=3 beats every classical rival at noise 0.001."),
    ("holds", "holds", "As many products as the Hessian's rank do as well as the whole Hessian."),
    ("unclear", "holds", "By round, at the defaults, more products give less regret."),
    ("holds", "holds", "By round, tuned, one product does nearly as well as the whole Hessian."),
    ("unclear", "unclear", "By query, one product a round is best."),
]
QUICK_VERDICTS = {row[-1]: row[0] for row in VERDICTS}
FULL_VERDICTS = {row[-1]: row[1] for row in VERDICTS}


def verdicts_of(markdown):
    """Each claim of experiments.md, with its verdict."""
    found = re.findall(r"^- \*\*(\w+)\*\*: (.*)$", markdown, re.M)
    return {claim: verdict for verdict, claim in found}


def unexpected(found, expected):
    """The claims that are missing, are new, or have a verdict that is not theirs."""
    return [claim for claim in {**found, **expected}
            if found.get(claim) not in expected.get(claim, "").split()]
