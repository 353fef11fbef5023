// What the author of a learner writes, and the oracle that it plays through.
import { generator } from "./random.js";
import { asVector, chunks } from "./wire.js";

/** @import { Adversary, Clock } from "./adversary.js" */
/** @import { RefereedGame } from "./game.js" */
/** @import { QuantumNoise } from "./noise.js" */

/** @typedef {"bandit" | "values" | "gradients" | "quantum" | "hessians"} Feedback */

/**
 * @typedef {object} Learner
 * @property {string} name
 * @property {Feedback} feedback
 * @property {(oracle: Oracle) => Promise<unknown>} run Plays every round of one match. Several
 *   matches may run at once, so keep state in its local variables.
 * @property {number} [queriesPerRound] The budget outside competitions. By default, the feedback's
 *   usual need: 1 for "bandit" and "gradients", dim + 1 for "values", 4 for "quantum" and 2 for
 *   "hessians".
 * @property {Partial<QuantumNoise>} [noise] With "quantum" feedback: the noise to simulate. In a
 *   competition the organiser's replaces it.
 */

/**
 * What a round showed. Each list has an entry for each point that was asked about, and is empty if
 * the feedback does not give it.
 * @typedef {object} Observation
 * @property {number} loss What the learner paid.
 * @property {number[]} values
 * @property {number[][]} gradients Under "quantum" feedback, estimates.
 * @property {number[][][]} hessians
 * @property {number[]} gradient The first of `gradients`.
 * @property {number[][]} hessian The first of `hessians`.
 */

/**
 * Point after point, and whether it asks for Hessians in place of the usual values or gradients.
 * @typedef {{points: number[], hessians: boolean}} Query
 */

/**
 * What an Oracle needs. An answer holds its numbers one after another.
 * @typedef {object} Referee
 * @property {Clock} clock
 * @property {(round: number, point: number[], queries: Query[]) =>
 *   Promise<{loss: number, answers: number[][]}>} decide
 * @property {(query: Query) => Promise<number[]>} ask
 */

const QUERIES_PER_ESTIMATE = 4;

/**
 * @param {Adversary | Learner} entry
 * @returns {entry is Learner}
 */
export const isLearner = (entry) => !("choose" in entry);

/**
 * A learner's view of its match. Each round, `observe` a point; or `play` it, and then ask about
 * that round's loss. Await each call before the next.
 *
 * When the referee ends the match early, that call and all later ones reject. Let the error pass:
 * `learn` then returns the result.
 */
export class Oracle {
  #referee;
  #waiting = false;
  /** The latest round played, from 1. */
  round = 0;
  /** What this round's budget still allows. */
  queriesLeft = 0;

  /**
   * @param {{game: RefereedGame, feedback: Feedback, queriesPerRound: number, seed: bigint,
   *   opponent: string, noise: QuantumNoise}} match
   * @param {Referee} referee
   */
  constructor({ game, feedback, queriesPerRound, seed, opponent, noise }, referee) {
    /** The adversary's name. */
    this.opponent = opponent;
    this.game = game;
    this.feedback = feedback;
    this.queriesPerRound = queriesPerRound;
    /** The noise of quantum estimates in this match. */
    this.noise = noise;
    /** Uniform on [0, 1), from the match's seed. Drawing from it alone makes a match repeatable. */
    this.random = generator(seed);
    this.#referee = referee;
  }

  /** As it stood at the referee's latest message. */
  get clock() {
    return this.#referee.clock;
  }

  /**
   * Plays the next round's decision, a point of the game's set, and returns its loss.
   * @param {ArrayLike<number>} point
   * @returns {Promise<number>}
   */
  play(point) {
    const x = asVector("a decision", point);
    return this.#alone(async () => (await this.#decide(x, [])).loss);
  }

  /**
   * Plays the next round's decision and asks about its loss, in one round trip. It asks for all that
   * the feedback gives, and is charged as the separate calls are.
   * @param {ArrayLike<number>} point
   * @param {ArrayLike<number>[]} [at] The points to ask about. Without it: derivatives at the
   *   decision, and no values.
   * @returns {Promise<Observation>}
   */
  observe(point, at) {
    const x = asVector("a decision", point);
    const derivatives = !["bandit", "values"].includes(this.feedback);
    if (at && !derivatives) this.#need("values", ["values"]);
    const points = at ? this.#flatten(at) : x;
    const queries = at || derivatives ? [{ points, hessians: false }] : [];
    if (this.feedback === "hessians") queries.push({ points, hessians: true });
    return this.#alone(async () => {
      const { loss, answers: [first = [], second = []] } = await this.#decide(x, queries);
      const gradients = derivatives ? this.#rows(first) : [];
      const hessians = this.#rows(this.#rows(second));
      const [gradient = [], hessian = []] = [gradients[0], hessians[0]];
      return { loss, values: derivatives ? [] : first, gradients, hessians, gradient, hessian };
    });
  }

  /**
   * The latest loss at each point, at one query each. Needs "values" feedback.
   * @param {ArrayLike<number>[]} points
   * @returns {Promise<number[]>}
   */
  values(points) {
    this.#need("values", ["values"]);
    return this.#ask(points, false, (answer) => answer);
  }

  /**
   * The latest loss's gradient at each point. It is exact and costs one query, except that with
   * "quantum" feedback it is an estimate, for four.
   * @param {ArrayLike<number>[]} points
   * @returns {Promise<number[][]>}
   */
  gradients(points) {
    this.#need("gradients", ["gradients", "quantum", "hessians"]);
    return this.#ask(points, false, (answer) => this.#rows(answer));
  }

  /**
   * The latest loss's Hessian at each point, at one query each. Needs "hessians" feedback.
   * @param {ArrayLike<number>[]} points
   * @returns {Promise<number[][][]>}
   */
  hessians(points) {
    this.#need("Hessians", ["hessians"]);
    return this.#ask(points, true, (answer) => this.#rows(this.#rows(answer)));
  }

  /**
   * @param {string} what
   * @param {Feedback[]} feedbacks
   */
  #need(what, feedbacks) {
    if (feedbacks.includes(this.feedback)) return;
    throw new TypeError(`${this.feedback} feedback gives no ${what}; choose ${feedbacks.join(" or ")}`);
  }

  /** @param {ArrayLike<number>[]} points */
  #flatten(points) {
    return Array.from(points).flatMap((point) => {
      if (typeof point === "number") throw new TypeError("give a list of points, such as [x]");
      if (point.length === this.game.dim) return asVector("a point", point);
      throw new RangeError(`points need ${this.game.dim} coordinates, not ${point.length}`);
    });
  }

  /**
   * @template T
   * @param {T[]} entries
   */
  #rows(entries) {
    return chunks(entries, this.game.dim);
  }

  /**
   * Starts a call unless one is pending. A missing `await` so throws in the learner's own code, and
   * never becomes an unhandled rejection, which would end the other matches of the process too.
   * @template T
   * @param {() => Promise<T>} call
   */
  #alone(call) {
    if (this.#waiting) throw new TypeError("the oracle's last call is still pending; await each call");
    this.#waiting = true;
    const answer = call().finally(() => (this.#waiting = false));
    answer.catch(() => {});
    return answer;
  }

  /**
   * @param {number[]} point
   * @param {Query[]} queries
   */
  async #decide(point, queries) {
    const outcome = await this.#referee.decide(this.round + 1, point, queries);
    this.round++;
    this.queriesLeft = this.queriesPerRound - Number(this.feedback === "bandit");
    for (const query of queries) this.#charge(query);
    return outcome;
  }

  /**
   * @template T
   * @param {ArrayLike<number>[]} points
   * @param {boolean} hessians
   * @param {(answer: number[]) => T} read
   */
  #ask(points, hessians, read) {
    const query = { points: this.#flatten(points), hessians };
    return this.#alone(async () => {
      if (this.round === 0) throw new TypeError("there is no loss to ask about yet; play a point first");
      const answer = await this.#referee.ask(query);
      this.#charge(query);
      return read(answer);
    });
  }

  /** @param {Query} query */
  #charge({ points }) {
    const each = this.feedback === "quantum" ? QUERIES_PER_ESTIMATE : 1;
    this.queriesLeft -= (points.length / this.game.dim) * each;
  }
}
