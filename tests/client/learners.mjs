// The learners of learners.py, with the Node SDK.
import assert from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";

import * as oxo from "../../client/node/src/index.js";

const dot = (a, x) => a.reduce((sum, ai, i) => sum + ai * x[i], 0);

async function apart(oracle, x, at) {
  await oracle.play(x);
  if (oracle.feedback === "values") return { values: await oracle.values(at), hessians: [] };
  const gradients = await oracle.gradients(at);
  const hessians = oracle.feedback === "hessians" ? await oracle.hessians(at) : [];
  return { values: [], gradients, hessians };
}

const mixing = (ask) => async (oracle) => {
  let x = oxo.centre(oracle.game);
  while (oracle.round < oracle.game.rounds) {
    const { values: v, gradients: g, hessians: h } = await ask(oracle, x, [x, x.map((xi) => xi / 2)]);
    assert.equal(oracle.queriesLeft, 0);
    x = oxo.project(oracle.game, x.map((xi, i) => {
      const step = v.length ? v[0] - 2 * v[1] : g[0][i] + 2 * g[1][i];
      return xi - (step + (h.length ? dot(h[0][i], g[1]) + 2 * dot(h[1][i], g[0]) : 0)) / 16;
    }));
  }
};

const MIXING = { together: mixing((oracle, x, at) => oracle.observe(x, at)), apart: mixing(apart) };
MIXING.reports = (oracle) => {
  console.error("noise", ...Object.values(oracle.noise));
  return MIXING.together(oracle);
};
const RUNS = {
  ...MIXING,
  async still(oracle) {
    while (oracle.round < oracle.game.rounds) await oracle.observe(oxo.centre(oracle.game));
  },
  async random(oracle) {
    const { game } = oracle;
    while (oracle.round < game.rounds) {
      await oracle.play(oxo.project(game, oxo.centre(game).map(oracle.random)));
    }
  },
  async fails(oracle) {
    await oracle.play(oxo.centre(oracle.game));
    throw new RangeError("a private detail");
  },
  async stray(oracle) {
    for (let t = 0; t < oracle.game.rounds; t++) {
      await oracle.play(oxo.centre(oracle.game).map((xi) => xi + 100 * t)).catch(() => {});
    }
  },
  picky: (oracle) => RUNS[oracle.opponent.includes("noise=0") ? "stray" : "still"](oracle),
  async dawdles(oracle) {
    if (!oracle.opponent.includes("noise=0")) return RUNS.still(oracle);
    console.log("dawdling");
    while (oracle.round < oracle.game.rounds) await oracle.play(await sleep(200, oxo.centre(oracle.game)));
  },
  async slow(oracle) {
    await oracle.play(oxo.centre(oracle.game));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 63_000); // This blocks the event loop.
    await oracle.play(oxo.centre(oracle.game));
  },
  async hasty(oracle) {
    for (let t = 0; t < oracle.game.rounds; t++) oracle.play(oxo.centre(oracle.game));
  },
};

const [name, feedback, ...argv] = process.argv.slice(2);
const queriesPerRound = name in MIXING ? { quantum: 8, hessians: 4 }[feedback] ?? 2 : 0;
const noise = Object.fromEntries(
  ["dephasing", "readout", "failure"].map((kind) => [kind, Number(process.env[kind.toUpperCase()] ?? 0)]),
);
await oxo.main({ name, feedback, run: RUNS[name], queriesPerRound, noise }, argv);
