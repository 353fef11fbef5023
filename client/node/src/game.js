// Games and their decision sets.
import { asNumber, asVector, enumName } from "./wire.js";

/** @import { Message } from "./wire.js" */

/**
 * The rules of a match. The constants are promises about every loss at every point of the set, and
 * a broken promise forfeits the match.
 * @typedef {object} Game
 * @property {number} dim
 * @property {number} rounds
 * @property {"simplex" | "ball" | "box"} set
 * @property {number} [radius] A ball's. 1 by default.
 * @property {number | ArrayLike<number>} [centre] A ball's. A number stands for every coordinate.
 * @property {number | ArrayLike<number>} [lower] A box's. -1 by default.
 * @property {number | ArrayLike<number>} [upper] A box's. 1 by default.
 * @property {"oblivious" | "adaptive" | "fully-adaptive"} [adversaryClass] What the adversary knows
 *   when it fixes round t's loss: no decision, those before round t, or (the default) round t's too.
 * @property {number} lipschitz G: no gradient is longer.
 * @property {number} [expConcavity] alpha: exp(-alpha f) is concave. 0 promises convexity alone.
 * @property {number | null} [smoothness] beta: the gradient's Lipschitz constant. Absent allows kinks.
 * @property {number} [strongConvexity] mu: f - (mu/2)|x|^2 is convex.
 * @property {number | null} [hessianLipschitz] M: the Hessian's Lipschitz constant.
 * @property {number | null} [curvatureRatio] kappa: see game.proto.
 * @property {number} [margin] How far outside the set, in each coordinate, every loss is still
 *   defined. 0.01 by default.
 * @property {boolean} [portfolio] Whether each loss is minus the log of a day's return.
 * @property {number} [diameter] The set's, in a game that came from the referee.
 */

/**
 * The size that was asked for. What is absent is the adversary's choice.
 * @typedef {{dim?: number, rounds?: number}} Size
 */

const CLASSES = ["oblivious", "adaptive", "fully-adaptive"];

/**
 * @param {Game} game
 * @returns {Message}
 */
export function writeGame(game) {
  const {
    dim, rounds, set, radius = 1, centre, lower = -1, upper = 1, adversaryClass = "fully-adaptive",
    lipschitz, expConcavity, smoothness, strongConvexity, hessianLipschitz, curvatureRatio,
    margin = 0.01, portfolio, ...unknown
  } = game;
  const typo = Object.keys(unknown).find((key) => key !== "diameter");
  if (typo) throw new TypeError(`a game has no field "${typo}"`);
  if (!Number.isSafeInteger(rounds) || dim !== (dim | 0)) {
    throw new TypeError(`a game's dim and rounds must be whole numbers, not ${dim} and ${rounds}`);
  }
  if (!CLASSES.includes(adversaryClass)) {
    throw new TypeError(`unknown adversaryClass "${adversaryClass}"; choose from ${CLASSES.join(", ")}`);
  }
  /** @type {(what: string, value: number | ArrayLike<number>) => number[]} */
  const broadcast = (what, value) =>
    typeof value === "number" ? Array(dim).fill(value) : asVector(what, value);
  const shapes = {
    simplex: () => ({}),
    ball: () => ({ radius, centre: centre ? broadcast("centre", centre) : [] }),
    box: () => ({ lower: broadcast("lower", lower), upper: broadcast("upper", upper) }),
  };
  if (!Object.hasOwn(shapes, set)) {
    throw new TypeError(`unknown set "${set}"; choose from simplex, ball, box`);
  }
  return {
    dim, rounds, margin, portfolio,
    [set]: shapes[set](),
    adversaryClass: CLASSES.indexOf(adversaryClass) + 1,
    constants: {
      lipschitz: asNumber("lipschitz", lipschitz),
      expConcavity, smoothness, strongConvexity, hessianLipschitz, curvatureRatio,
    },
  };
}

/**
 * @param {Message} game
 * @returns {number}
 */
function diameterOf({ dim, ball, box }) {
  if (ball) return 2 * ball.radius;
  if (!box) return dim > 1 ? Math.SQRT2 : 0;
  return Math.hypot(...Array.from({ length: dim }, (_, i) => box.upper[i] - box.lower[i]));
}

/**
 * @param {Message} message
 * @returns {Game}
 */
export function readGame(message) {
  const { constants, ball, box } = message;
  return {
    set: message.set,
    dim: message.dim,
    ...(ball && { radius: ball.radius }),
    ...(ball?.centre.length && { centre: ball.centre }),
    ...box,
    diameter: diameterOf(message),
    rounds: Number(message.rounds),
    adversaryClass: enumName("ADVERSARY_CLASS", message.adversaryClass),
    lipschitz: constants.lipschitz,
    expConcavity: constants.expConcavity,
    smoothness: constants.smoothness ?? null,
    strongConvexity: constants.strongConvexity,
    hessianLipschitz: constants.hessianLipschitz ?? null,
    curvatureRatio: constants.curvatureRatio ?? null,
    margin: message.margin,
    portfolio: message.portfolio,
  };
}
