"""`oxo sweep` on one machine."""

import math
import shutil
import signal
import socket
import statistics

import pytest

from support.programs import OXO, OXO_ADVERSARY, ROOT, listening, play, refusal, run
from support.sweeps import (LONG_SWEEP, LONG_SWEEP_RUNS, catch_midway, cells, results, sweep,
                            sweeping, write_spec)

SMALL = dict(learners=["qons", "ogd:gradient=two-point"], adversaries=["noisy-labels"],
             dim=[2, 4], rounds=[200], seeds=4)
RELATIVES = "a,b\n" + "".join(f"{1 + 0.01 * math.sin(day * day):.4f},"
                              f"{1 + 0.02 * math.cos(day ** 3):.4f}\n" for day in range(60))
MARKET = "market:values=relatives"


@pytest.fixture(name="ledger")
def ledger_path(tmp_path):
    return tmp_path / "sweep.db"


@pytest.fixture(name="spec")
def spec_writer(tmp_path):
    return lambda **changes: write_spec(tmp_path / "sweep.toml", **{**SMALL, **changes})


@pytest.fixture(name="long_sweep", scope="module")
def long_sweep_and_results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long")
    spec = write_spec(folder / "sweep.toml", **LONG_SWEEP)
    sweep(spec, folder / "one.db", "--jobs", 1)
    expected = results(folder / "one.db")
    assert len(expected) == LONG_SWEEP_RUNS
    return spec, expected


def test_the_table_gives_each_cell_its_mean_and_students_interval(spec, ledger):
    table = sweep(spec(), ledger).stdout.splitlines()
    assert len(table) == 5 and "95% interval" in table[0]
    for cell, row in zip(cells(spec(), ledger), table[1:], strict=True):
        regrets = [match["regret"] for match in results(ledger).values()
                   if (match["learner"], match["dim"]) == (cell["learner"], cell["dim"])]
        assert len(set(regrets)) == cell["finished"] == 4
        mean, half = statistics.mean(regrets), 3.182446 * statistics.stdev(regrets) / 2
        assert cell["mean_regret"] == pytest.approx(mean)
        assert cell["regret_interval"] == pytest.approx([mean - half, mean + half])
        assert cell["queries_per_round"] == (4 if cell["learner"] == "qons" else 2)
        assert f" {mean:.4g} " in row


def test_learners_meet_the_same_adversaries_and_play_repeats_a_run(spec, ledger):
    sweep(spec(), ledger)
    matches = list(results(ledger).values())
    met = [sorted((m["seed"], m["comparator_loss"]) for m in matches if m["learner"] == learner)
           for learner in SMALL["learners"]]
    assert met[0] == met[1] and len(set(met[0])) == 8
    for match in matches[::5]:
        flags = [word for key in ("learner", "adversary", "dim", "rounds", "seed")
                 for word in (f"--{key}", match[key])]
        assert play(*flags)["curve"] == match["curve"]


def test_a_file_that_is_not_utf8_opens_with_a_warning(spec, ledger):
    path = spec()
    assert "UTF-8" not in sweep(path, ledger, "--dry-run").stderr
    path.write_bytes(b"# caf\xe9\n" + path.read_bytes())
    assert "as Windows-1252 it reads '# café'" in sweep(path, ledger, "--dry-run").stderr


def test_only_what_is_new_is_played(spec, ledger):
    assert "16 of 16 runs" in sweep(spec(), ledger).stderr
    before = results(ledger)
    assert "0 of 16 runs" in sweep(spec(dim=[4, 2, 4], transcripts=False), ledger).stderr
    wider = spec(learners=["ons", *SMALL["learners"]], seeds=5)
    assert sweep(wider, ledger, "--dry-run").stdout == "14 of 30 runs are to play\n"
    assert "played 14 runs" in sweep(wider, ledger).stderr
    assert before.items() < results(ledger).items()
    assert "16 of 16 runs" in sweep(spec(seed=1), ledger).stderr


def test_data_is_known_by_its_bytes_and_sets_the_size(spec, ledger, tmp_path):
    def on(name):
        return spec(learners="ons", adversaries=[MARKET, "chaser"], data=name, dim=5,
                    rounds=[50, 100, 200], seeds=1)

    (tmp_path / "a.csv").write_text(RELATIVES)
    assert "cut to its 60 rounds" in sweep(on("a.csv"), ledger, cwd="/").stderr
    assert [(cell["dim"], cell["rounds"]) for cell in cells(on("a.csv"), ledger)] == [
        (2, 50), (2, 60), (5, 50), (5, 100), (5, 200)]
    (tmp_path / "a.csv").rename(tmp_path / "b.csv")
    assert "0 of 5 runs" in sweep(on("b.csv"), ledger).stderr
    (tmp_path / "b.csv").write_text(RELATIVES.replace("1.0000", "1.0001"))
    assert "2 of 5 runs" in sweep(on("b.csv"), ledger).stderr


def test_a_list_within_data_is_one_game_on_joined_files(spec, ledger, tmp_path):
    def write(name, rate):
        (tmp_path / name).write_text("Date,Close\n" + "".join(
            f"2020-01-{day:02},{100 + 9 * math.sin(rate * day):.2f}\n" for day in range(1, 21)))

    for rate, name in enumerate(("a.csv", "b.csv", "c.csv"), 1):
        write(name, rate)
    joined = spec(learners="ons", adversaries="market", seeds=1, transcripts=True,
                  data=[["a.csv", "b.csv"], ["a.csv", "b.csv", "c.csv"]])
    two, three = cells(joined, ledger)
    assert (two["dim"], three["dim"]) == (2, 3)
    assert two["mean_regret"] == play("--learner", "ons", "--adversary", "market", "--data",
                                      tmp_path / "a.csv", "--data", tmp_path / "b.csv")["regret"]
    assert "market (a.csv + b.csv)" in sweep(joined, ledger).stdout
    assert "verified 2 matches" in run(OXO, "verify", "--ledger", ledger).stdout
    write("c.csv", 4)
    assert "1 of 2 runs" in sweep(joined, ledger).stderr


def test_three_shards_merge_into_the_results_of_one_process(long_sweep, ledger, tmp_path):
    spec, expected = long_sweep
    shards = [tmp_path / f"{index}.db" for index in range(3)]
    for index, shard in enumerate(shards):
        sweep(spec, shard, "--shard", f"{index}/3")
    assert sum(len(results(shard)) for shard in shards) == LONG_SWEEP_RUNS
    for _ in range(2):
        run(OXO, "merge", ledger, *shards)
        assert results(ledger) == expected


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT, signal.SIGHUP])
def test_a_sweep_that_is_cut_short_ends_the_same_when_run_again(long_sweep, ledger, ending):
    spec, expected = long_sweep
    with sweeping(spec, ledger, "--jobs", 2) as process:
        stored = catch_midway(process, ledger)
        process.send_signal(ending)
        process.send_signal(signal.SIGCONT)
        assert process.wait(60) == (-ending if ending == signal.SIGKILL else 128 + ending)
    kept = results(ledger)
    assert stored <= len(kept) < LONG_SWEEP_RUNS and kept.items() < expected.items()
    assert f"played {LONG_SWEEP_RUNS - len(kept)} runs" in sweep(spec, ledger).stderr
    assert results(ledger) == expected


def test_an_ignored_hangup_stays_ignored(long_sweep, ledger):
    spec, expected = long_sweep
    with sweeping(spec, ledger,
                  preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)) as process:
        catch_midway(process, ledger)
        process.send_signal(signal.SIGHUP)
        process.send_signal(signal.SIGCONT)
        assert process.wait(120) == 0
    assert results(ledger) == expected


def test_a_grid_is_its_settings_written_out(spec, ledger):
    grid = cells(spec(learners="ons:eta=[0.1, 2],gradient=[exact,two-point]", dim=2, seeds=1,
                      adversaries="noisy-labels:noise=[0.1,0.2]"), ledger)
    written_out = spec(learners=[f"ons:eta={eta},gradient={source}" for eta in (0.1, 2)
                                 for source in ("exact", "two-point")], dim=2, seeds=1,
                       adversaries=["noisy-labels:noise=0.1", "noisy-labels:noise=0.2"])
    assert cells(written_out, ledger) == grid and len(results(ledger)) == len(grid) == 8


def test_a_setting_is_chosen_on_other_seeds_than_those_reported(spec, ledger, tmp_path):
    learners = ["ogd:scale=[0.001,0.3,100]", "ons:eta=[0.00001,0.0001]", "qons"]
    trials = cells(spec(learners=learners[:2], seeds=3, seed=1), tmp_path / "trials.db")
    tuned = spec(learners=learners, tuning_seeds=3)
    assert sweep(tuned, ledger, "--dry-run").stdout == "30 of 30 runs are to play\n"
    assert not list(tmp_path.glob("sweep.db*"))
    said = sweep(tuned, ledger).stderr
    assert "chose ogd:scale=0.3\n" in said and said.count("at the edge of its grid") == 2

    def best(rule, dim):
        own = [cell for cell in trials if cell["learner"].startswith(rule) and cell["dim"] == dim]
        return min(own, key=lambda cell: cell["mean_regret"])["learner"]

    assert [(cell["learner"], cell["runs"]) for cell in cells(tuned, ledger)] == [
        (learner, 4) for dim in (2, 4) for learner in (best("ogd", dim), best("ons", dim), "qons")]
    reported, tuning = results(ledger), results(tmp_path / "sweep.db.tuning")
    assert len(reported) == 24 and tuning == results(tmp_path / "trials.db")
    assert not {m["seed"] for m in reported.values()} & {m["seed"] for m in tuning.values()}
    for index in range(2):
        sweep(tuned, tmp_path / f"shard-{index}.db", "--shard", f"{index}/2")
    mixed = run(OXO, "merge", tmp_path / "all.db", *tmp_path.glob("shard-*"), status=2)
    assert "tuning runs" in mixed.stderr
    run(OXO, "merge", tmp_path / "all.db", *tmp_path.glob("shard-*.db"))
    assert results(tmp_path / "all.db") == reported
    assert sweep(tuned, tmp_path / "all.db", "--dry-run").stdout == "30 of 30 runs are to play\n"
    shutil.copy(tmp_path / "shard-0.db.tuning", tmp_path / "all.db.tuning")
    assert sweep(tuned, tmp_path / "all.db", "--dry-run").stdout.splitlines() == [
        "0 of 30 runs are to play", "0 of 24 runs are to play"]


def test_a_setting_that_fails_is_not_chosen(spec, ledger):
    tuned = spec(learners=["run:./absent [1,2]", "ogd"], dim=2, tuning_seeds=1)
    done = sweep(tuned, ledger, status=1)
    assert "no setting of run:./absent" in done.stderr and "absent" not in done.stdout
    assert len(results(ledger)) == 4


def test_tuning_on_a_data_file_says_that_it_has_seen_the_data(spec, ledger, tmp_path):
    (tmp_path / "a.csv").write_text(RELATIVES)
    tuned = spec(learners="ogd:scale=[0.1,1]", adversaries=MARKET, data="a.csv", tuning_seeds=1)
    assert "has seen the rounds that it is reported on" in sweep(tuned, ledger).stderr


def test_transcripts_are_kept_on_request_and_verify(spec, ledger, tmp_path):
    sweep(spec(transcripts=True), ledger)
    run(OXO, "verify", "--ledger", ledger)
    sweep(spec(), tmp_path / "plain.db")
    assert ledger.stat().st_size > 2 * (tmp_path / "plain.db").stat().st_size
    assert cells(spec(), ledger) == cells(spec(), tmp_path / "plain.db")


def test_a_learner_that_does_not_fit_fails_alone(spec, ledger):
    misfit = spec(learners=["newton", "ogd"], adversaries="linear", dim=2)
    done = sweep(misfit, ledger, status=1)
    assert "4 failed of newton against linear: " in done.stderr and "0/4" in done.stdout
    causes = [m["verdict"]["message"] for m in results(ledger).values() if m["regret"] is None]
    assert len(causes) == 4 and causes[0] in done.stderr
    assert "4 of 8 runs" in sweep(misfit, ledger, status=1).stderr


def test_an_adversary_that_was_down_is_tried_again_and_equals_its_twin(spec, ledger):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        both = spec(adversaries=["noisy-labels", f"grpc://{address}"], dim=2, seeds=2)
        down = cells(both, ledger, status=1)
    assert [cell["failed"] for cell in down] == [0, 0, 2, 2] and address in down[2]["cause"]
    with listening(OXO_ADVERSARY, "serve", "--adversary", "noisy-labels", "--listen", address):
        means = [cell["mean_regret"] for cell in cells(both, ledger)]
    assert means[:2] == means[2:] and len(results(ledger)) == 8


def test_a_named_adversary_keeps_its_runs_at_another_address(ledger, tmp_path):
    for to_play in (2, 0):
        with listening(OXO_ADVERSARY, "serve", "--adversary", "chaser") as adversary:
            (tmp_path / "s.toml").write_text(
                'learners = "ons"\nrounds = 20\nseeds = 2\n'
                f'adversaries = {{ spec = "grpc://{adversary.address}", name = "mine" }}\n')
            assert f"{to_play} of 2 runs" in sweep(tmp_path / "s.toml", ledger).stderr


@pytest.mark.parametrize("changes, flags, message", [
    (dict(learners=["ons", "qosn"]), [], "sweep.toml:1: unknown learner 'qosn'"),
    (dict(adversaries="noisy-lables"), [], "sweep.toml:2: unknown adversary"),
    (dict(adversaries="grpc://nowhere"), [], "sweep.toml:2: "),
    (dict(adversaries="regression"), [], "sweep.toml:2: regression needs a file"),
    (dict(adversaries="market", data="absent.csv"), [], "absent.csv"),
    (dict(data="prices.csv"), [], "sweep.toml:6: no adversary here reads this data"),
    (dict(learners="ons:eta=[1,-1]"), [], "sweep.toml:1: option eta of ons is '-1'"),
    (dict(learners="ons:eta=[1,2"), [], "sweep.toml:1: a list in"),
    (dict(learners="run:m" + " [1,2]" * 10), [], "over 1000 settings"),
    (dict(learners="run:a | b"), [], "sweep.toml:1: 'run:a | b' has an unquoted"),
    (dict(tuning_seeds=2), [], "sweep.toml:6: there is nothing to tune"),
    (dict(folder="absent"), [], "absent is not a folder"),
    (dict(adversaries="market", data=[[]]), [], "a list of files to join is empty"),
    (dict(dims=3), [], "sweep.toml:6: unknown key 'dims' (did you mean dim?)"),
    (dict(dim=[]), [], "sweep.toml:3: dim is empty"),
    (dict(rounds=[10, 0]), [], "sweep.toml:4: rounds must be a whole number, at least 1, not 0"),
    (dict(seeds=[1, 2]), [], "sweep.toml:5: seeds must be a whole number"),
    (dict(dim=5000), [], "--max-dim"),
    (dict(seeds=10**7), [], "too many"),
    (dict(dim=list(range(1, 4000)), rounds=list(range(1, 4000))), [], "over 10000 games"),
    ({}, ["--shard", "3/3"], "I from 0 to N-1"),
    ({}, ["--executor", "slrum"], "did you mean slurm?"),
    ({}, ["--time", "1:00"], "need --executor slurm"),
    ({}, ["--executor", "slurm", "--shard", "0/2"], "--shards N"),
])
def test_bad_input_is_refused_before_anything_runs(spec, ledger, changes, flags, message):
    assert message in refusal(OXO, "sweep", spec(**changes), "--ledger", ledger, *flags)
    assert not ledger.exists()


def test_the_example_file_is_a_sweep(ledger):
    done = sweep(ROOT / "deploy" / "sweep.toml", ledger, "--dry-run")
    assert done.stdout == "128 of 128 runs are to play\n" and not ledger.exists()
