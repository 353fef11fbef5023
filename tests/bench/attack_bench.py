"""What `oxo attack` forces in ten seconds on two cores, against attacks written for each pair."""

import json

from support.measure import report
from support.programs import OXO, run

BY_HAND = [("linear", "ogd", 61.3), ("strongly-convex", "qons", 25.6),
           ("noisy-labels", "qons", 96.4), ("noisy-labels", "metagrad", 39.9),
           ("chaser", "qons", 85.3), ("chaser", "metagrad", 39.3)]


def attack(learner, game, *flags):
    return json.loads(run(OXO, "attack", "--json", "--jobs", 2, "--learner", learner,
                          "--like", game, *flags).stdout)


for game, learner, figure in BY_HAND:
    result = attack(learner, game, "--dim", 5, "--rounds", 1000, "--seconds", 10)
    report(f"regret forced in 10 s from `{learner}`, like `{game}`", f"{result['regret']:.1f}",
           figure, result["regret"] >= max(figure, result.get("game_value") or 0))

result = attack("adagrad:p=0.75", "linear", "--dim", 100, "--rounds", 4000, "--seconds", 120,
                "--maximise", "printed-bound-share")
share = result["regret"] / result["attack"]["printed_bound"]
report("`adagrad:p=0.75` over the paper's printed bound, in 120 s", f"{share:.2f}x", "above 1x",
       share > 1)
