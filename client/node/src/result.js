// How a match ended.
import { readGame } from "./game.js";
import { readNoise } from "./noise.js";
import { enumName } from "./wire.js";

/** @import { Game } from "./game.js" */
/** @import { QuantumNoise } from "./noise.js" */
/** @import { Message } from "./wire.js" */

/**
 * Why a match did not finish.
 * @typedef {object} Verdict
 * @property {"adversary" | "learner" | "server"} party
 * @property {number} round
 * @property {string} rule A stable name, such as "lipschitz" or "timeout".
 * @property {string} message
 * @property {number[][]} witness The points at which the rule fails, where it is about points.
 */

/**
 * The keys of `oxo play --json` in camelCase; result.proto explains them. What does not apply, or
 * is unknown, is null or an empty list.
 * @typedef {object} Result
 * @property {"finished" | "forfeited" | "aborted"} status
 * @property {string | null} matchId
 * @property {string} learner
 * @property {string} adversary
 * @property {bigint | null} seed
 * @property {number} dim
 * @property {number} rounds
 * @property {number} learnerLoss
 * @property {number | null} comparatorLoss
 * @property {number | null} comparatorGap
 * @property {boolean} comparatorConverged
 * @property {number | null} regret
 * @property {number | null} regretBound
 * @property {number | null} wealth
 * @property {number | null} comparatorWealth
 * @property {number} queries
 * @property {number} simulatorEvaluations
 * @property {number | null} qubits
 * @property {number | null} simulationError
 * @property {string[]} backends
 * @property {"proved" | "sampled" | null} constants
 * @property {boolean} certified
 * @property {Verdict | null} verdict
 * @property {bigint | null} adversarySeed
 * @property {string | null} seedSalt
 * @property {string | null} seedCommitment
 * @property {Game} game
 * @property {number[]} comparatorPoint
 * @property {{round: number, regret: number, comparatorGap: number, regretBound: number | null}[]} curve
 * @property {number | null} gameValue
 * @property {string[]} warnings
 * @property {number | null} accuracy
 * @property {number | null} netWealth
 * @property {number | null} turnover
 * @property {number | null} annualReturn
 * @property {number | null} sharpeRatio
 * @property {number | null} maxDrawdown
 * @property {number | null} bestAsset
 * @property {number | null} bestAssetWealth
 * @property {number[]} nextWeights
 * @property {string[]} assets
 * @property {{round: number, learner: number, uniform: number, hold: number, bestAsset: number}[]} wealthCurve
 * @property {QuantumNoise | null} noise
 */

/**
 * @param {Message} message
 * @returns {Verdict}
 */
function readVerdict({ party, round, rule, message, witness }) {
  return {
    party: enumName("PARTY", party),
    round: Number(round),
    rule,
    message,
    witness: witness.map((/** @type {Message} */ point) => point.coordinates),
  };
}

/**
 * @param {Message} message
 * @returns {Result}
 */
export function readResult(message) {
  const status = enumName("MATCH_STATUS", message.status);
  const unproved = status === "finished" ? "sampled" : null;
  return {
    status,
    matchId: message.matchId || null,
    learner: message.learner,
    adversary: message.adversary,
    seed: message.seed ? BigInt(message.seed) : null,
    dim: message.game.dim,
    rounds: Number(message.rounds),
    learnerLoss: message.learnerLoss,
    comparatorLoss: message.comparatorLoss ?? null,
    comparatorGap: message.comparatorGap ?? null,
    comparatorConverged: message.comparatorConverged,
    regret: message.regret ?? null,
    regretBound: message.regretBound ?? null,
    wealth: message.wealth ?? null,
    comparatorWealth: message.comparatorWealth ?? null,
    queries: Number(message.queries),
    simulatorEvaluations: Number(message.simulatorEvaluations),
    qubits: message.qubits ? Number(message.qubits) : null,
    simulationError: message.simulationError ?? null,
    backends: message.backends,
    constants: message.constantsProved ? "proved" : unproved,
    certified: message.certified,
    verdict: message.verdict && readVerdict(message.verdict),
    adversarySeed: message.adversarySeed ? BigInt(message.adversarySeed) : null,
    seedSalt: message.seedSalt || null,
    seedCommitment: message.seedCommitment || null,
    game: readGame(message.game),
    comparatorPoint: message.comparatorPoint,
    curve: message.curve.map((/** @type {Message} */ point) => ({
      round: Number(point.round),
      regret: point.regret,
      comparatorGap: point.comparatorGap,
      regretBound: point.regretBound ?? null,
    })),
    gameValue: message.gameValue ?? null,
    warnings: message.warnings,
    accuracy: message.accuracy ?? null,
    netWealth: message.netWealth ?? null,
    turnover: message.turnover ?? null,
    annualReturn: message.annualReturn ?? null,
    sharpeRatio: message.sharpeRatio ?? null,
    maxDrawdown: message.maxDrawdown ?? null,
    bestAsset: message.bestAsset ? Number(message.bestAsset) : null,
    bestAssetWealth: message.bestAssetWealth ?? null,
    nextWeights: message.nextWeights,
    assets: message.assets,
    wealthCurve: message.wealthCurve.map((/** @type {Message} */ point) => (
      { ...point, round: Number(point.round) }
    )),
    noise: message.noise ? readNoise(message) : null,
  };
}

/**
 * One line for a person.
 * @param {Result} result
 */
export function summary({ learner, adversary, verdict, regret, rounds, constants, certified }) {
  const players = `${learner} against ${adversary}`;
  if (verdict) return `${players}: ${describeVerdict(verdict)}`;
  const trust = `constants ${constants}${certified ? "" : ", not certified"}`;
  return `${players}: regret ${regret?.toFixed(6)} after ${rounds} rounds (${trust})`;
}

/** @param {Verdict} verdict */
export function describeVerdict({ party, round, rule, message }) {
  if (party === "server") return `aborted in round ${round}: ${message}`;
  return `the ${party} forfeits in round ${round} (${rule}): ${message}`;
}

/**
 * With the keys of `oxo play --json`. JSON.stringify cannot write a 64-bit seed.
 * @param {unknown} value
 * @returns {string}
 */
export function toJson(value) {
  if (typeof value === "bigint") return String(value);
  if (Array.isArray(value)) return `[${value.map(toJson).join(",")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  // A ball at the origin has no centre there.
  const kept = Object.entries(value).filter(([key, field]) => key !== "centre" || field.some(Boolean));
  const fields = kept.map(
    ([key, field]) => `"${key.replace(/[A-Z]/g, "_$&").toLowerCase()}":${toJson(field)}`,
  );
  return `{${fields.join(",")}}`;
}
