"""The OpenQASM of `oxo resources`, run by npm's qsharp-lang, against `oxo estimate`."""

import collections
import functools
import json
import math
import operator
import pathlib
import re

import pytest
from scipy import stats

from support.programs import OXO, run

HERE = pathlib.Path(__file__).parent
SHOTS = 600
# A phase oracle is not rounded, and 40 phase bits are as good as that. Each command chooses the
# range itself, so they must choose alike.
CURVED = ["--link", "square", "--weights", "1,-0.6", "--offset", 0.3, "--at", "0.2,0.4",
          "--bits", 3, "--radius", 1.4, "--phase-bits", 40]
BITS, PHASE_BITS, RADIUS, RANGE = 2, 3, 0.3, 2
SIZES = ["--bits", BITS, "--phase-bits", PHASE_BITS, "--radius", RADIUS, "--range", RANGE]


def oracle_of_log_loss():
    """The body that the program's comment asks for, of -log(1.5 x + 0.4 y) at (0.4, 0.6)."""
    def loss(x, y):
        return -math.log(1.5 * x + 0.4 * y)

    cells = 2**BITS
    grid = [f"grid{i}_{bit}" for i in range(2) for bit in range(BITS)]
    # flips[u] is xored in wherever the grid has all the ones of u.
    flips, lines = [], []
    for u in range(cells**2):
        x, y = 0.4 + RADIUS * (u % cells / cells - 0.5), 0.6 + RADIUS * (u // cells / cells - 0.5)
        turns = cells / (2 * RANGE * RADIUS) * (loss(x, y) - loss(0.4, 0.6))
        value = round(turns * 2**PHASE_BITS) % 2**PHASE_BITS
        flips.append(functools.reduce(operator.xor, (flips[v] for v in range(u) if v & u == v),
                                      value))
        controls = [qubit for k, qubit in enumerate(grid) if u >> k & 1]
        gate = f"ctrl({len(controls)}) @ x" if controls else "x"
        lines += [f"{gate} {', '.join([*controls, f'value_{bit}'])};"
                  for bit in range(PHASE_BITS) if flips[u] >> bit & 1]
    return "\n".join(lines)


def edited(program, pattern, replacement):
    changed, count = re.subn(pattern, replacement, program)
    assert count > 0, pattern
    return changed


def registers_of(outcome):
    """The simulator lists the registers in order, each from its index 0."""
    return tuple(sum(2**k for k, bit in enumerate(register.split(", ")) if bit == "One")
                 for register in re.findall(r"\[(.*?)\]", outcome))


@pytest.fixture(scope="module")
def outside():
    """The counts of each program's outcomes. One process runs them all, as it is slow to start."""
    if not (HERE / "node_modules" / "qsharp-lang").exists():
        run("npm", "ci", "--no-audit", "--no-fund", "--prefer-offline", cwd=HERE)
    phases = run(OXO, "resources", "--qasm", *CURVED).stdout
    empty = run(OXO, "resources", "--qasm", "--dim", 2, *SIZES).stdout
    filled = edited(empty, r"\{ \}", "{\n" + oracle_of_log_loss() + "\n}")
    programs = {
        "phases": phases,
        "empty": empty,
        "filled": filled,
        "phases, with the registers not coupled":
            edited(phases, r"cp\(.*\) grid1\[\d\], grid0\[\d\];", ""),
        "filled, with the paper's sign of y_0": edited(filled, r"\np\(-(.*\) kick)", r"\np(\1"),
    }
    job = json.dumps({"programs": list(programs.values()), "shots": SHOTS, "seed": 1})
    outcomes = json.loads(run("node", HERE / "simulate.js", input=job).stdout)
    assert [len(shots) for shots in outcomes] == [SHOTS] * len(programs)
    return {name: collections.Counter(map(registers_of, shots))
            for name, shots in zip(programs, outcomes)}


def estimated(*flags):
    """The counts of what the registers hold in `oxo estimate`."""
    result = json.loads(
        run(OXO, "estimate", "--json", "--seed", 1, "--shots", 20 * SHOTS, *flags).stdout)
    cells = 2 ** result["bits"]
    return collections.Counter(
        tuple(round(slope * cells / (2 * result["range"])) % cells for slope in sample)
        for sample in result["samples"])


def agreement(theirs, ours):
    """The p-value of Pearson's test that two samples have one law, with rare outcomes pooled."""
    common = [outcome for outcome, count in ours.items() if count * SHOTS >= 10 * ours.total()]
    assert len(common) >= 4, "the law is too narrow to test"
    table = [[counts[outcome] for outcome in common] for counts in (theirs, ours)]
    table = [[*row, counts.total() - sum(row)] for row, counts in zip(table, (theirs, ours))]
    return stats.chi2_contingency(table)[1]


def test_the_phase_oracle_gives_the_counts_of_estimate(outside):
    ours = estimated(*CURVED, "--backend", "statevector")
    assert agreement(outside["phases"], ours) > 1e-3
    assert agreement(outside["phases, with the registers not coupled"], ours) < 1e-9


def test_the_empty_oracle_measures_a_constant_loss(outside):
    ours = estimated("--link", "linear", "--weights", "0,0", "--at", "0.4,0.6", *SIZES,
                     "--backend", "circuit")
    assert set(outside["empty"]) == set(ours) == {(0, 0)}


def test_an_oracle_filled_in_as_told_gives_the_counts_of_estimate(outside):
    ours = estimated("--link", "neg_log", "--weights", "1.5,0.4", "--at", "0.4,0.6", *SIZES,
                     "--backend", "circuit")
    assert agreement(outside["filled"], ours) > 1e-3
    assert agreement(outside["filled, with the paper's sign of y_0"], ours) < 1e-9
