"""A Python learner's round over loopback at n = 5, with its query in the decision or after it."""

import statistics
import time

from support.measure import report
from support.programs import OXO, listening, play
from support.sdks import oxo

ROUNDS = 3000
REPEATS = 5


def one_trip(oracle, x):
    oracle.observe(x)


def two_trips(oracle, x):
    oracle.play(x)
    oracle.gradients(x)


def microseconds(connect, play_round):
    """The wall-clock time and this process's processor time of one round."""
    spent = []

    def run(oracle):
        x, wall, processor = oracle.game.centre, time.perf_counter(), time.process_time()
        for _ in range(ROUNDS):
            play_round(oracle, x)
        spent.extend([time.perf_counter() - wall, time.process_time() - processor])

    connect(oxo.Learner("still", "gradients", run))
    return [1e6 * seconds / ROUNDS for seconds in spent]


def compare(how, connect):
    turns = [microseconds(connect, one_trip) + microseconds(connect, two_trips)
             for _ in range(REPEATS)]
    one, one_processor, two, two_processor = map(statistics.median, zip(*turns))
    for what, ours, baseline in (("time", one, two),
                                 ("processor time", one_processor, two_processor)):
        report(f"{what} of a round of a Python learner that {how}, `observe` over two calls",
               f"{ours / baseline:.2f}x ({ours:.0f} us, {baseline:.0f} us)", "below 1x",
               ours < baseline)


def listen(learner):
    with oxo.serve(learner, "127.0.0.1:0") as listener:
        play("--learner", f"grpc://{listener.address}", "--adversary", "noisy-labels", "--rounds",
             ROUNDS)


with listening(OXO, "serve") as server:
    compare("dials in", lambda learner: oxo.learn(learner, server.address, rounds=ROUNDS))
compare("listens", listen)
