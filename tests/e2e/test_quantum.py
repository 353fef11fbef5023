"""`oxo estimate` and `oxo resources`, against NumPy calculations from the definitions."""

import json
import math
import re

import numpy as np
import pytest
from scipy import stats

from support.programs import OXO, play, public_data, refusal, run

LINKS = {
    "linear": lambda s: s,
    "neg_log": lambda s: -np.log(s),
    "square": np.square,
    "logistic": lambda s: np.logaddexp(0, -s),
    "exp": np.exp,
    "huber": lambda s: np.where(abs(s) <= 1, s * s / 2, abs(s) - 0.5),
    "hinge": lambda s: np.maximum(0, 1 - s),
    "abs": np.abs,
}
LOG_LOSS = ["--link", "neg_log", "--weights", "1.1,0.8", "--at", "0.4,0.6"]


def listed(numbers):
    return ",".join(map(str, numbers))


def size_flags(bits, phase_bits, radius, span):
    return ["--bits", bits, "--phase-bits", phase_bits, "--radius", radius, "--range", span]


def estimate(*flags):
    return json.loads(run(OXO, "estimate", "--json", "--seed", 1, *flags).stdout)


def resources(*flags):
    return json.loads(run(OXO, "resources", "--json", *flags).stdout)


def exact_law(f, x, bits, phase_bits, radius, span):
    """The chance of each outcome. f takes points along its argument's last axis."""
    cells, x = 2**bits, np.array(x, float)
    offsets = np.moveaxis(np.indices([cells] * len(x)), 0, -1) - cells / 2
    turns = cells / (2 * span * radius) * (f(x + radius * offsets / cells) - f(x))
    state = np.exp(2j * np.pi * np.round(turns * 2.0**phase_bits) / 2.0**phase_bits)
    return abs(np.fft.fftn(state) / state.size) ** 2


def fit(samples, law, span):
    """The p-value of Pearson's test, with the rare outcomes pooled."""
    cells = law.shape[0]
    counts = np.zeros(law.shape)
    np.add.at(counts, tuple(np.rint(np.array(samples).T * cells / (2 * span)).astype(int)), 1)
    expected = law * len(samples)
    common = expected >= 10
    seen = np.append(counts[common], counts[~common].sum())
    expected = np.append(expected[common], expected[~common].sum())
    return stats.chi2.sf(((seen - expected) ** 2 / expected.clip(5)).sum(), len(seen) - 1)


@pytest.mark.parametrize("backend, link", [
    *(("statevector", link) for link in LINKS),
    *(("ridge", link) for link in ["neg_log", "square", "logistic", "exp"]),
    ("circuit", "neg_log"), ("circuit", "hinge"), ("product", "linear"), ("auto", "huber")])
def test_samples_fit_the_exact_law(backend, link):
    a, x, offset = np.array([0.9, -0.63]), [0.31, 0.17], -0.15 if link == "abs" else 0.77
    sizes = (4, 3 if backend == "circuit" else 24, 0.61, 5.3)
    result = estimate("--link", link, "--weights", listed(a), "--offset", offset, "--weight", 1.3,
                      "--at", listed(x), *size_flags(*sizes), "--backend", backend,
                      "--shots", 20000)
    assert result["backend"] == ("statevector" if backend == "auto" else backend)
    assert result["qubits"] == 8 + 2 * sizes[1] and result["simulation_error"] < 1e-4
    law = exact_law(lambda p: 1.3 * LINKS[link](p @ a + offset), x, *sizes)
    assert fit(result["samples"], law, sizes[3]) > 1e-4


def test_the_product_law_is_told_apart_where_it_is_far_off():
    sizes = (5, 20, 0.3, 2)
    result = estimate(*LOG_LOSS, *size_flags(*sizes), "--backend", "product", "--shots", 2000)
    law = exact_law(lambda p: -np.log(p @ [1.1, 0.8]), [0.4, 0.6], *sizes)
    assert fit(result["samples"], law, 2) < 1e-30
    assert (result["backend"], result["simulation_error"]) == ("product", 1)


@pytest.mark.parametrize("backend, sizes", [("circuit", (3, 3, 0.4, 3.1)),
                                            ("statevector", (5, 20, 0.4, 3.1)),
                                            ("product", (5, 20, 1e-6, 3.1))])
def test_each_hessian_row_fits_the_exact_law(backend, sizes):
    result = estimate(*LOG_LOSS, *size_flags(*sizes), "--backend", backend, "--hessian",
                      "--shots", 10000)
    assert result["qubits"] == 2 * sizes[0] + 3 * sizes[1] and result["queries"] == 8 * 10000
    assert np.allclose(result["hessian"], np.outer([1.1, 0.8], [1.1, 0.8]) / 0.92**2)
    for row, weight in enumerate([1.1, 0.8]):
        law = exact_law(lambda p: -weight / (p @ [1.1, 0.8]), [0.4, 0.6], *sizes)
        assert fit(np.array(result["samples"])[:, row], law, sizes[3]) > 1e-4


MIXED = {"constant": 2,
         "ridges": [{"link": "LINK_EXP", "a": [0.5, -1], "offset": 0.1, "weight": 0.7}],
         "quadratics": [{"centre": [0.2, 0.1], "transform": [1, 2], "weight": 0.3}],
         "maxima": [{"pieces": [{"link": "linear", "a": [1, 0]}, {"link": 1, "a": [0, 0.7]}]}]}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_loss_file_with_every_kind_of_term(tmp_path, encoding):
    def f(p):
        return (0.7 * np.exp(p @ [0.5, -1] + 0.1) + 0.3 * ((p - [0.2, 0.1]) @ [1, 2]) ** 2
                + np.maximum(p[..., 0], 0.7 * p[..., 1]))

    path = tmp_path / "loss.json"
    path.write_text(json.dumps(MIXED, indent=2).replace("\n", "\r\n"), encoding=encoding)
    sizes = (4, 20, 0.3, 4)
    result = estimate("--loss", path, "--at", "0.4,0.6", *size_flags(*sizes), "--shots", 10000)
    assert fit(result["samples"], exact_law(f, [0.4, 0.6], *sizes), 4) > 1e-4


@pytest.mark.parametrize("backend", ["auto", "circuit", "statevector", "product", "ridge"])
def test_default_sizes_find_the_gradient(backend):
    result = estimate(*LOG_LOSS, "--backend", backend)
    cell = 2 * result["range"] / 2 ** result["bits"]
    assert np.allclose(result["gradient"], [-1.1 / 0.92, -0.8 / 0.92])
    assert np.allclose(np.median(result["samples"], axis=0), result["gradient"], 0, cell)
    assert len(result["samples"]) == 1000 and result["simulation_error"] < 1e-3


def test_a_kink_has_no_certificate():
    result = estimate("--link", "abs", "--weights", 1, "--at", 0, "--backend", "product")
    assert result["simulation_error"] is None


def test_the_histogram_shows_the_samples_and_the_truth():
    flags = [*LOG_LOSS, *size_flags(5, 20, 0.01, 2), "--backend", "statevector"]
    samples = np.array(estimate(*flags)["samples"])
    parts = run(OXO, "estimate", "--seed", 1, *flags).stdout.split("\n\n")[1:]
    for part, column, nearest in zip(parts, samples.T, [-1.25, -0.875], strict=True):
        assert sum(map(float, re.findall(r"([\d.]+)%", part))) == pytest.approx(100)
        [(low, high, percent)] = re.findall(r"(\S+)(?: to (\S+))? +([\d.]+)% \|#+ <- true", part)
        low, high = float(low), float(high or low)
        assert low <= nearest <= high <= low + 0.125
        assert float(percent) == pytest.approx(100 * np.mean((low <= column) & (column <= high)))


@pytest.mark.parametrize("flags, words", [
    ([*LOG_LOSS, "--bits", 30, "--backend", "statevector"], "60 qubits .* at most 14 bits"),
    ([*LOG_LOSS, "--radius", 2], "leaves the loss's domain; use a radius of at most 0.96"),
    ([*LOG_LOSS, "--bits", 8, "--phase-bits", 8, "--backend", "circuit"], "statevector"),
    ([*LOG_LOSS, "--hessian", "--backend", "ridge"], "no Hessians"),
    ([*LOG_LOSS, "--backend", "statevec"], "unknown backend"),
    ([*LOG_LOSS, "--radius", -1], "radius is -1"),
    ([*LOG_LOSS, "--range", 0], "range is 0"),
    ([*LOG_LOSS, "--shots", "1e9", "--max-match-mib", 100], "--shots"),
    ([*LOG_LOSS, "--loss", "loss.json"], "leave out --link"),
    (["--link", "neg_log", "--weights", "1,1", "--at", "0,0"], "outside the loss's domain"),
    (["--link", "exp", "--weights", "1,1", "--at", "0"], "--weights has 2"),
    (["--link", "log", "--weights", "1", "--at", "1"], "unknown link"),
    (["--loss", "absent.json", "--at", "1"], "absent.json"),
    ([], "--link")])
def test_estimate_refuses(flags, words):
    assert re.search(words, refusal(OXO, "estimate", *flags))


@pytest.mark.parametrize("text, words", [
    ('{"ridges": [{"link": "exp", "a": [1, 2]}]}', "has 2 coordinates"),
    ('{"ridges": [{"link": "expo", "a": [1]}]}', "expo"),
    ('{"ridge": []}', "ridge: Cannot find field"),
    ('{"ridges": [{"a": [1]}]}', "no known link"),
    ('{"ridges": [{"link": "exp", "a": ["NaN"]}]}', "NaN"),
    ('{"ridges":\n [{"link": "exp" "a": [1]}]}', "Near"),
    ("[" * 100000, "not a loss"),
    ("", "loss.json")], ids=range(8))
def test_a_bad_loss_file_is_refused(tmp_path, text, words):
    (tmp_path / "loss.json").write_text(text)
    message = refusal(OXO, "estimate", "--loss", tmp_path / "loss.json", "--at", 1)
    assert "loss.json" in message and words in message


def test_resources_follow_the_schedule():
    n, rounds, rho = 36, 5651, 0.05 / 5651
    result = resources("--dim", n, "--rounds", rounds, "--lipschitz", 7, "--smoothness", 49)
    assert (result["bits"], result["phase_bits"], result["qubits"]) == (39, 27, 1458)
    assert result["radius"] == pytest.approx(14 * rho / (4 * math.pi * n * n * 49 * 2**39), abs=0)
    assert result["queries"] == 22604
    assert result["gates"] < result["total_gates"] < rounds * result["gates"]
    assert "72 (n b + 2c)" in run(OXO, "resources", "--dim", 2, "--rounds", 100).stdout
    assert resources("--dim", 4096, "--rounds", "1e7")["bits"] == 74


@pytest.mark.parametrize("flags", [
    ["--link", "linear", "--weights", "1,2", "--at", "0,0"],
    ["--link", "square", "--weights", "1,2", "--at", "0.1,0.2", "--bits", 4],
    ["--link", "square", "--weights", "1,2", "--at", "0.1,0.2", "--radius", 0.5],
    ["--link", "linear", "--weights", "0.001,0", "--at", "0,0"]])
def test_equal_flags_give_the_qasm_the_range_of_an_estimate(flags):
    written = re.search(r"R = (\S+)\.\n", run(OXO, "resources", "--qasm", *flags).stdout)[1]
    assert float(written) == resources(*flags)["range"] == estimate(*flags, "--shots", 1)["range"]


def test_resources_of_a_market():
    result = resources("--adversary", "market", "--data", public_data("nyse-o.csv"))
    assert (result["qubits"], result["queries"]) == (1458, 22604)


@pytest.mark.parametrize("flags, words", [
    (["--rounds", 10], "--dim"),
    (["--dim", 2, "--rounds", 10, "--round", 11], "has 10 rounds"),
    (["--dim", 3, *LOG_LOSS], "--at has 2"),
    (["--qasm", *LOG_LOSS], "linear or quadratic"),
    (["--qasm", "--dim", 2, "--dephasing", 0.1], "--dephasing"),
    (["--qasm", "--dim", "1e6"], "gates")])
def test_resources_refuses(flags, words):
    assert words in refusal(OXO, "resources", *flags)


class Machine:
    """Runs the part of OpenQASM 3 that `oxo resources` writes. Any other statement fails."""

    def __init__(self, program, oracle=None):
        text = re.sub(r"//.*|gate oracle [\w, ]+\{ \}", "", program)
        statements = [line.strip() for line in text.split(";")]
        assert statements[:2] == ["OPENQASM 3.0", 'include "stdgates.inc"'] and not statements[-1]
        self.registers, self.measured, self.counts, self.oracle = {}, [], {}, oracle
        self.state = np.ones(1, complex)
        for statement in statements[2:-1]:
            self.execute(statement)

    def execute(self, statement):
        if found := re.fullmatch(r"qubit\[(\d+)\] (\w+)", statement):
            size = int(found[1])
            self.registers[found[2]] = (self.state.size.bit_length() - 1, size)
            self.state = np.kron(np.eye(2**size)[0], self.state)
            self.index = np.arange(self.state.size)
        elif found := re.fullmatch(r"m(\d+) = measure (grid\1)", statement):
            self.measured.append(found[2])
        elif not re.fullmatch(r"bit\[\d+\] m\d+", statement):
            name, angle, operands = re.fullmatch(r"(\w+)(?:\((\S+) \* pi\))? (.+)",
                                                 statement).groups()
            masks = [self.mask(operand) for operand in operands.split(", ")]
            self.counts[name] = self.counts.get(name, 0) + 1
            self.state = self.after(name, float(angle or 0) * np.pi, masks)

    def mask(self, operand):
        name, bit = re.fullmatch(r"(\w+)\[(\d+)\]", operand).groups()
        assert int(bit) < self.registers[name][1]
        return 1 << self.registers[name][0] + int(bit)

    def value(self, name):
        low, size = self.registers[name]
        return self.index >> low & 2**size - 1

    def after(self, name, angle, masks):
        def on(*some):
            return self.index & sum(some) == sum(some)

        state, index = self.state, self.index
        if name == "oracle":
            return state[index ^ self.oracle(self) << self.registers["value"][0]]
        assert len(set(masks)) == {"h": 1, "p": 1, "cp": 2, "cx": 2, "swap": 2, "ccx": 3}[name]
        if name == "h":
            return (np.where(on(*masks), -state, state) + state[index ^ masks[0]]) / np.sqrt(2)
        if name == "swap":
            return state[index ^ (on(masks[0]) != on(masks[1])) * sum(masks)]
        if name in ("p", "cp"):
            return state * np.exp(1j * angle * on(*masks))
        return state[index ^ on(*masks[:-1]) * masks[-1]]

    def law(self):
        law = np.zeros([2 ** self.registers[name][1] for name in self.measured])
        np.add.at(law, tuple(map(self.value, self.measured)), abs(self.state) ** 2)
        return law


@pytest.mark.parametrize("curved", [False, True])
def test_the_qasm_phase_oracle_gives_the_exact_law(tmp_path, curved):
    def f(p):
        bend = ((p @ [1, -2, 0.5] + 0.3) ** 2 + 0.4 * ((p - [0, 1, 0]) ** 2).sum(-1))
        return p @ [0.7, -1.9, 0.2] + curved * bend

    loss = {"ridges": [{"link": "linear", "a": [0.7, -1.9, 0.2]},
                       {"link": "square", "a": [1, -2, 0.5], "offset": 0.3, "weight": 1 * curved}],
            "quadratics": [{"centre": [0, 1, 0], "weight": 0.4 * curved}]}
    (tmp_path / "loss.json").write_text(json.dumps(loss))
    x, sizes = [0.2, 0.4, -0.1], (3, 50, 0.7, 4.3)
    flags = ["--loss", tmp_path / "loss.json", "--at", listed(x), *size_flags(*sizes)]
    law = Machine(run(OXO, "resources", "--qasm", *flags).stdout).law()
    assert abs(law - exact_law(f, x, *sizes)).max() < 1e-12
    samples = estimate(*flags, "--backend", "statevector", "--shots", 20000)["samples"]
    assert fit(samples, law, sizes[3]) > 1e-4


def test_the_qasm_around_an_oracle_gives_the_exact_law_and_the_counted_gates():
    def f(p):
        return -np.log(p @ [1.1, 0.8])

    def oracle(machine):
        offsets = np.stack([machine.value("grid0"), machine.value("grid1")], -1) - 4
        x = np.array([0.4, 0.6])
        turns = 8 / (2 * 2 * 0.3) * (f(x + 0.3 * offsets / 8) - f(x))
        return np.round(turns * 16).astype(int) % 16

    sizes = (3, 4, 0.3, 2)
    flags = ["--dim", 2, "--rounds", 10, *size_flags(*sizes)]
    machine = Machine(run(OXO, "resources", "--qasm", *flags).stdout, oracle)
    assert abs(machine.law() - exact_law(f, [0.4, 0.6], *sizes)).max() < 1e-12
    counted = resources(*flags)
    assert machine.counts == {**counted["gate_counts"], "oracle": 2}
    assert machine.state.size == 2 ** counted["qubits"]


def test_the_default_range_holds_the_slopes_on_both_sides_of_a_kink():
    samples = np.array(estimate("--link", "abs", "--weights", "10,20", "--at", "0,0")["samples"])
    assert np.median(abs(samples), axis=0) == pytest.approx([10, 20], rel=0.1)


def test_resources_of_a_game_with_kinks_are_those_of_its_match():
    counted = json.loads(run(OXO, "resources", "--adversary", "kinked", "--json").stdout)
    assert counted["qubits"] == play("--adversary", "kinked")["qubits"]
