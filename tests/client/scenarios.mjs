// The adversaries of scenarios.py, with the Node SDK.
import { setImmediate } from "node:timers/promises";

import * as oxo from "../../client/node/src/index.js";

const SQUARES = { dim: 3, rounds: 60, set: "ball", lipschitz: 4, expConcavity: 1 / 8, smoothness: 2 };

const wave = (t) => Float64Array.from([1, 2, 3], (i) => Math.sin(t * i));
const dot = (a, x) => a.reduce((sum, ai, i) => sum + ai * x[i], 0);

function grammar({ round }) {
  const [a, b] = [wave(round), wave(round + 0.5)];
  const links = [oxo.linear, oxo.negLog, oxo.square, oxo.logistic, oxo.exp, oxo.huber, oxo.hinge, oxo.abs];
  const ridges = links.map((link, k) =>
    link(a.map((ai) => ai / 4), link === oxo.negLog ? 2 : 0.9).times((k + 1) / 8),
  );
  const larger = oxo.maximum(oxo.linear(a), oxo.square(b, 0.1).times(2));
  return oxo.quadratic(a)
    .plus(...ridges, oxo.quadratic(b, [a, b]).times(1 / 4), larger.times(3), -7)
    .times(0.5);
}

// A loss that a skipped or repeated call would change.
function randomSquare({ memory, random, decision }) {
  memory.calls = (memory.calls ?? 0) + 1;
  const a = [random() - 0.5, random() - 0.5, random() - 0.5];
  const y = Math.sin(memory.calls) / 2 + (decision[0] ?? 0) / 2;
  return {
    loss: oxo.square(a, -y),
    value: (x) => (dot(a, x) - y) ** 2,
    gradient: (x) => a.map((ai) => 2 * (dot(a, x) - y) * ai),
  };
}

const described = async (turn) => setImmediate(randomSquare(turn).loss);

function opaque(turn) {
  const { value, gradient } = randomSquare(turn);
  return oxo.opaque(async (x) => value(x), gradient);
}

function batched(turn) {
  const { value, gradient } = randomSquare(turn);
  return new oxo.Opaque((xs) => setImmediate(xs.map(value)), (xs) => xs.map(gradient));
}

// Out of order, with a coordinate twice, and none at all in round 5.
function fewEntries({ round: t }) {
  return t === 5 ? [[], []] : [[(7 * t) % 40, t % 40, (7 * t) % 40], wave(t).map((value) => value / 3)];
}

const kinkedLoss = (a) => oxo.logistic(a, 0.5).plus(oxo.maximum(oxo.linear(a), oxo.square(a, -1)));
const sparse = (turn) => kinkedLoss(new oxo.Sparse(...fewEntries(turn)));

function dense(turn) {
  const [indices, values] = fewEntries(turn);
  const a = Array(40).fill(0);
  indices.forEach((index, k) => (a[index] += values[k]));
  return kinkedLoss(a);
}

function manyRidges(count) {
  const ridge = oxo.linear(Array(500).fill(1e-4));
  return () => ridge.plus(...Array(count - 1).fill(ridge));
}

function fail() {
  throw new RangeError("a private detail");
}

const clock = ({ clock }) => oxo.linear([0, 0, 0]).plus(clock.moveSeconds, 1000 * clock.bankSeconds);

const OBLIVIOUS = { ...SQUARES, adversaryClass: "oblivious" };
const WIDE = { dim: 500, rounds: 20, set: "simplex", adversaryClass: "oblivious", lipschitz: 1 };
const SCENARIOS = {
  grammar: [{ dim: 3, rounds: 20, set: "box", lower: [-1, -0.5, 0], lipschitz: 100 }, grammar],
  described: [SQUARES, described],
  adaptive: [{ ...SQUARES, adversaryClass: "adaptive" }, described],
  oblivious: [{ ...OBLIVIOUS, rounds: 3000 }, described],
  opaque: [SQUARES, opaque],
  "oblivious-opaque": [OBLIVIOUS, opaque],
  batched: [SQUARES, batched],
  "values-only": [SQUARES, (turn) => randomSquare(turn).value],
  sparse: [{ dim: 40, rounds: 30, set: "ball", lipschitz: 6 }, sparse],
  dense: [{ dim: 40, rounds: 30, set: "ball", lipschitz: 6 }, dense],
  wide: [WIDE, manyRidges(25)],
  "too-wide": [WIDE, manyRidges(270)],
  steep: [{ ...SQUARES, lipschitz: 0.001 }, described],
  clock: [{ ...SQUARES, rounds: 1 }, clock],
  fails: [SQUARES, (turn) => (turn.round === 3 ? fail() : described(turn))],
  "fails-opaque": [SQUARES, (turn) => (turn.round === 3 ? fail : described(turn))],
  "returns-nothing": [SQUARES, () => {}],
};

const [name, ...argv] = process.argv.slice(2);
const [game, choose] = SCENARIOS[name];
await oxo.main({ name, game, choose }, argv);
