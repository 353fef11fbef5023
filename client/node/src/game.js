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
 * @property {number} [fee] In a portfolio game, the share of every purchase and sale that is paid.
 * @property {number} [roundsPerYear] In a portfolio game, where it is known.
 * @property {boolean} [classification] Whether each loss is one ridge whose argument is positive
 *   where the decision labels that round's example rightly, so that the result reports accuracy.
 * @property {number} [diameter] The set's, in a game that came from the referee.
 */

/**
 * A game that came from the referee, in which these fields are always present.
 * @typedef {Game & Required<Pick<Game, "diameter" | "expConcavity" | "strongConvexity" | "margin">>}
 *   RefereedGame
 */

/**
 * The size that was asked for. What is absent is the adversary's choice.
 * @typedef {{dim?: number, rounds?: number}} Size
 */

const CLASSES = ["oblivious", "adaptive", "fully-adaptive"];

/** @type {(dim: number, what: string, value: number | ArrayLike<number>) => number[]} */
const broadcast = (dim, what, value) =>
  typeof value === "number" ? Array(dim).fill(value) : asVector(what, value);

/**
 * The middle of the game's set.
 * @param {Game} game
 * @returns {number[]}
 */
export function centre({ dim, set, centre = 0, lower = -1, upper = 1 }) {
  switch (set) {
    case "simplex":
      return Array(dim).fill(1 / dim);
    case "ball":
      return broadcast(dim, "centre", centre);
    case "box": {
      const high = broadcast(dim, "upper", upper);
      return broadcast(dim, "lower", lower).map((low, i) => (low + high[i]) / 2);
    }
  }
}

/**
 * The point of the game's set that is nearest to `point`.
 * @param {Game} game
 * @param {ArrayLike<number>} point
 * @returns {number[]}
 */
export function project(game, point) {
  const { dim, radius = 1, lower = -1, upper = 1 } = game;
  const x = asVector("a point", point);
  switch (game.set) {
    case "simplex": {
      // The projection is max(x - shift, 0), and the shift that makes it sum to 1 is the largest of
      // those that would do so for the top k coordinates.
      let [sum, shift] = [0, -Infinity];
      for (const [k, value] of [...x].sort((a, b) => b - a).entries()) {
        sum += value;
        shift = Math.max(shift, (sum - 1) / (k + 1));
      }
      return x.map((value) => Math.max(value - shift, 0));
    }
    case "ball": {
      const middle = centre(game);
      const distance = Math.sqrt(x.reduce((sum, value, i) => sum + (value - middle[i]) ** 2, 0));
      return distance <= radius ? x : middle.map((c, i) => c + (x[i] - c) * (radius / distance));
    }
    case "box": {
      const [low, high] = [broadcast(dim, "lower", lower), broadcast(dim, "upper", upper)];
      return x.map((value, i) => Math.min(Math.max(value, low[i]), high[i]));
    }
  }
}

/**
 * @param {Game} game
 * @returns {Message}
 */
export function writeGame(game) {
  const {
    dim, rounds, set, radius = 1, centre, lower = -1, upper = 1, adversaryClass = "fully-adaptive",
    lipschitz, expConcavity, smoothness, strongConvexity, hessianLipschitz, curvatureRatio,
    margin = 0.01, portfolio, fee, roundsPerYear, classification, ...unknown
  } = game;
  const typo = Object.keys(unknown).find((key) => key !== "diameter");
  if (typo) throw new TypeError(`a game has no field "${typo}"`);
  if (!Number.isSafeInteger(rounds) || dim !== (dim | 0)) {
    throw new TypeError(`a game's dim and rounds must be whole numbers, not ${dim} and ${rounds}`);
  }
  if (!CLASSES.includes(adversaryClass)) {
    throw new TypeError(`unknown adversaryClass "${adversaryClass}"; choose from ${CLASSES.join(", ")}`);
  }
  const shapes = {
    simplex: () => ({}),
    ball: () => ({ radius, centre: centre ? broadcast(dim, "centre", centre) : [] }),
    box: () => ({ lower: broadcast(dim, "lower", lower), upper: broadcast(dim, "upper", upper) }),
  };
  if (!Object.hasOwn(shapes, set)) {
    throw new TypeError(`unknown set "${set}"; choose from simplex, ball, box`);
  }
  return {
    dim, rounds, margin, portfolio, fee, roundsPerYear, classification,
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
 * @returns {RefereedGame}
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
    // As in `oxo play --json`, these are left out unless they are set.
    ...(message.fee && { fee: message.fee }),
    ...(message.roundsPerYear && { roundsPerYear: message.roundsPerYear }),
    ...(message.classification && { classification: true }),
  };
}
