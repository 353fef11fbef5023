// What the author of an adversary writes.

/** @import { Game, Size } from "./game.js" */
/** @import { Callback, Loss, Opaque } from "./loss.js" */

/**
 * Each move has `moveSeconds`. Time beyond that comes out of what is left of the bank, and an empty
 * bank forfeits. So does using up `matchSeconds`, the time left for all moves.
 * @typedef {{moveSeconds: number, bankSeconds: number, matchSeconds: number}} Clock
 */

/**
 * The referee's request for one round's loss.
 * @typedef {object} Turn
 * @property {number} round From 1.
 * @property {number[]} decision Fully adaptive: this round's. Adaptive: the last round's, and empty
 *   in round 1. Oblivious: always empty.
 * @property {Game} game
 * @property {string} opponent The learner's name.
 * @property {Clock} clock As it stood when the referee asked.
 * @property {() => number} random Uniform on [0, 1), from the match's seed. Drawing from it alone
 *   makes a match repeatable.
 * @property {Record<string, any>} memory Yours, for what you carry from round to round. It is empty
 *   when each match starts.
 */

/**
 * @typedef {object} Adversary
 * @property {string} name
 * @property {Game | ((size: Size) => Game)} [game] A function suits constants that depend on the
 *   size. An adversary that only plays a competition's games needs none.
 * @property {Callback<Turn, Loss | Opaque | Callback<number[], number>>} choose Called once a round,
 *   in order, even across a broken connection. A plain function f is short for `opaque(f)`.
 */

export {};
