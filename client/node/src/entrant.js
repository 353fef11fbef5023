// Playing a competition: practice, an entry or a league, several matches at a time.
import { setTimeout as sleep } from "node:timers/promises";

import { listAssignments } from "./arena.js";
import { pauses } from "./connection.js";
import { playAssignment } from "./dial.js";
import { ConnectionLost, Refused, RehearsalFailed } from "./errors.js";
import { isLearner } from "./learner.js";
import { describeVerdict } from "./result.js";

/** @import { Adversary } from "./adversary.js" */
/** @import { Server } from "./connection.js" */
/** @import { Learner } from "./learner.js" */
/** @import { Result, Verdict } from "./result.js" */
/** @import { MatchConnection } from "./stream.js" */
/** @import { Message } from "./wire.js" */

/**
 * @typedef {object} EntryOptions
 * @property {boolean} [new] Plays a further entry, in place of what is left of the latest.
 * @property {number} [atOnce] The most matches at once. By default, all that the server allows.
 * @property {number} [patienceSeconds] The wait for a busy or restarting server. 600 by default.
 * @property {(result: Result) => void} [onResult]
 * @property {(text: string) => void} [onNote] Told, in words, how things stand.
 */

// Matches that the server aborts are listed again. This many lists in a row may finish none.
const TRIES = 3;
// A league takes 5 s of silence for leaving, so no pause is longer than this.
const PAUSE_SECONDS = 1;
const MAX_AT_ONCE = 256;
const INTERRUPTED = { refused: { code: "invalid", message: "its program was interrupted" } };

/**
 * Plays each of a competition's games against each house player. Nothing is ranked or spent.
 * @param {Adversary | Learner} entry
 * @param {Server | string} server
 * @param {EntryOptions} [options]
 * @returns {Promise<Result[]>}
 */
export async function practise(entry, server, options = {}) {
  const entrant = new Entrant(entry, server, options, (_, result) => options.onResult?.(result));
  await entrant.practise();
  return entrant.results;
}

/**
 * Plays what is left of the token holder's entry on this track. In a league it plays until the phase
 * closes.
 *
 * Where the competition has practice, it first rehearses each game, and rejects with RehearsalFailed
 * before an entry is spent. It then stops at its first forfeit. An aborted match is played again. An
 * error in the entry's code forfeits that match, starts no more, and is thrown again here. A later
 * call goes on with the rest.
 * @param {Adversary | Learner} entry
 * @param {Server | string} server
 * @param {EntryOptions} [options]
 * @returns {Promise<Result[]>}
 */
export async function compete(entry, server, options = {}) {
  const entrant = new Entrant(entry, server, options, (_, result) => options.onResult?.(result));
  await entrant.compete();
  return entrant.results;
}

/** One run of `practise` or `compete`. */
export class Entrant {
  #entry;
  #server;
  #options;
  #onMatch;
  #stopping = false;
  #interrupted = false;
  /**
   * The latest reason why a ranked match gave no result.
   * @type {unknown}
   */
  #skipped;
  /**
   * Each running match, and whether it is ranked.
   * @type {Map<MatchConnection, boolean>}
   */
  #running = new Map();
  /**
   * Without those of a rehearsal.
   * @type {Result[]}
   */
  results = [];
  /** Whether this side forfeited, or had to leave matches unplayed. */
  failed = false;
  /** The phase that it competed in. */
  phase = "";

  /**
   * @param {Adversary | Learner} entry
   * @param {Server | string} server
   * @param {EntryOptions} options
   * @param {(label: string, result: Result) => void} onMatch Gets a label of progress with each result.
   */
  constructor(entry, server, options, onMatch) {
    this.#entry = entry;
    this.#server = server;
    this.#options = options;
    this.#onMatch = onMatch;
  }

  async practise() {
    const listing = await this.#list({ purpose: "PURPOSE_PRACTICE" });
    await this.#playAll(listing, false, ({ gameName }, result) =>
      this.#record(`[${this.results.length + 1}/${listing.assignments.length}] ${gameName}`, result),
    );
  }

  async compete() {
    const listing = await this.#list(this.#options.new ? { purpose: "PURPOSE_NEW_ENTRY" } : {});
    this.phase = listing.phase;
    if (listing.note) this.#note(listing.note);
    if (listing.rehearse) await this.#rehearse();
    await this.#playRanked(listing);
  }

  /**
   * Resigns the running matches and starts no more. Resolves, when those matches have ended, to how
   * many were ranked.
   * @param {number} seconds The longest to wait.
   */
  async interrupt(seconds) {
    this.#stopping = this.#interrupted = true;
    const ranked = [...this.#running.values()].filter(Boolean).length;
    for (const connection of this.#running.keys()) connection.send(INTERRUPTED);
    for (const tries = pauses(seconds, 0.05); this.#running.size && !(await tries.next()).done;);
    return ranked;
  }

  async #rehearse() {
    const listing = await this.#patiently(() => this.#list({ purpose: "PURPOSE_REHEARSAL" }));
    await this.#playAll(listing, false, ({ gameName }, result) => {
      const verdict = this.#ownForfeit(result);
      if (verdict) throw new RehearsalFailed(gameName, result, describeVerdict(verdict));
    }).catch((error) => {
      if (!(error instanceof RehearsalFailed)) this.#note("the rehearsal failed, so no entry was spent");
      throw error;
    });
    if (!this.#interrupted) this.#note("the rehearsal passed");
  }

  /** @param {Message} listing */
  async #playRanked(listing) {
    const { league, entry, stopAtForfeit, assignments: { length: total } } = listing;
    let [done, fruitless] = [0, 0];
    while (league || listing.assignments.length) {
      const before = done;
      await this.#playAll(listing, true, ({ gameName }, result) => {
        done += Number(result.status !== "aborted");
        this.#record(`[${done}${league ? "" : `/${total}`}] ${gameName}`, result);
        const verdict = this.#ownForfeit(result);
        if (!verdict || !stopAtForfeit || this.#stopping) return;
        this.#stopping = true;
        this.#note(`starting no more matches, since ${describeVerdict(verdict)}`);
      });
      if (this.#stopping || (!league && done - before === listing.assignments.length)) return;
      fruitless = done > before ? 0 : fruitless + 1;
      if (fruitless >= TRIES && !league) {
        this.failed = true;
        if (this.#skipped) throw this.#skipped;
        return this.#note("the server keeps aborting the rest; try again later");
      }
      if (fruitless) await sleep(1000 * PAUSE_SECONDS);
      try {
        listing = await this.#patiently(() => this.#list({ entry }));
      } catch (error) {
        const closed = error instanceof Refused && error.code === "denied" && !error.disqualified;
        if (!league || !closed) throw error;
        return this.#note(error.reason);
      }
      if (listing.phase !== this.phase) {
        this.failed ||= !league;
        return this.#note(`the phase ${this.phase} has closed`);
      }
    }
  }

  /** @param {Message} request */
  #list(request) {
    return listAssignments(this.#server, this.#entry, request);
  }

  /** @param {string} text */
  #note(text) {
    this.#options.onNote?.(text);
  }

  /**
   * @param {Result} result
   * @returns {Verdict | null}
   */
  #ownForfeit({ verdict }) {
    return verdict?.party === (isLearner(this.#entry) ? "learner" : "adversary") ? verdict : null;
  }

  /**
   * @param {string} label
   * @param {Result} result
   */
  #record(label, result) {
    this.results.push(result);
    this.failed ||= Boolean(this.#ownForfeit(result));
    this.#onMatch(label, result);
  }

  /**
   * Tries again while the server is busy or out of reach.
   * @template T
   * @param {() => Promise<T>} attempt
   */
  async #patiently(attempt) {
    let cause;
    const tries = pauses(this.#options.patienceSeconds ?? 600, PAUSE_SECONDS);
    while (!(await tries.next()).done) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof ConnectionLost || (error instanceof Refused && error.temporary))) throw error;
        cause = error;
      }
    }
    throw cause;
  }

  /**
   * After an error it starts no more, and throws it once the running matches end.
   * @param {Message} listing
   * @param {boolean} ranked
   * @param {(assignment: Message, result: Result) => void} onResult
   */
  async #playAll({ assignments, matchesAtOnce }, ranked, onResult) {
    const waiting = [...assignments];
    /** @type {unknown[]} */
    const errors = [];
    const work = async () => {
      while (waiting.length && !this.#stopping) {
        const assignment = waiting.shift();
        const result = await this.#patiently(() => this.#play(assignment.id, ranked));
        if (result && !this.#interrupted) onResult(assignment, result);
      }
    };
    const length = Math.max(1, Math.min(matchesAtOnce, this.#options.atOnce || Infinity, MAX_AT_ONCE));
    await Promise.all(Array.from({ length }, () => work().catch((error) => {
      this.#stopping = true;
      errors.push(error);
    })));
    if (errors.length) throw errors[0];
  }

  /**
   * Null if it is stopping, or if only the next list can say whether the match is left.
   * @param {string} assignment
   * @param {boolean} ranked
   */
  async #play(assignment, ranked) {
    if (this.#stopping) return null;
    /** @type {MatchConnection | undefined} */
    let begun;
    try {
      return await playAssignment(this.#entry, this.#server, assignment, (connection) => {
        this.#running.set((begun = connection), ranked);
        if (this.#interrupted) connection.send(INTERRUPTED);
      });
    } catch (error) {
      const lost = error instanceof ConnectionLost && begun;
      const gone = error instanceof Refused && ["denied", "not_found"].includes(error.code);
      if (!ranked || !(lost || gone)) throw error;
      this.#skipped = error;
      if (lost) this.#note(error.message);
      return null;
    } finally {
      if (begun) this.#running.delete(begun);
    }
  }
}
