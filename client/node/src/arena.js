// Competitions: what is left to play, playing it, and the standings.
import { Channel, isTemporary, retry } from "./connection.js";
import { readGame } from "./game.js";
import { play } from "./play.js";
import { enumName } from "./wire.js";

/** @import { Adversary } from "./adversary.js" */
/** @import { Server } from "./connection.js" */
/** @import { Game } from "./game.js" */
/** @import { Result } from "./result.js" */
/** @import { Message } from "./wire.js" */

/**
 * One match that an entrant has yet to play.
 * @typedef {object} Assignment
 * @property {string} id
 * @property {string} gameName
 * @property {Game} game
 * @property {string} opponent The house learner.
 * @property {number} repetition Which of this pairing's seeds, from 0.
 */

/**
 * @typedef {object} Standing
 * @property {number} rank
 * @property {string} entrant
 * @property {number | null} score The interquartile mean of the entry's scores.
 * @property {number | null} scoreLow The ends of its 95% bootstrap interval.
 * @property {number | null} scoreHigh
 * @property {number} played
 * @property {number} required
 * @property {number} forfeits
 */

/**
 * @typedef {object} Leaderboard
 * @property {string} competition
 * @property {boolean} closed
 * @property {"adversary" | "learner"} track
 * @property {"bandit" | "values" | "gradients" | "quantum" | null} feedback On the learner track.
 * @property {Standing[]} standings Best first.
 */

// An assignment that the server aborted stays outstanding. It is played this often at most.
const TRIES = 3;

/**
 * @param {Server | string} server
 * @param {Parameters<Channel["ask"]>} call
 */
async function ask(server, ...call) {
  const channel = new Channel(server);
  return channel.ask(...call).finally(() => channel.close());
}

/**
 * The outstanding matches of the token's holder, on the adversary track.
 * @param {Server | string} server
 * @returns {Promise<Assignment[]>}
 */
export async function assignments(server) {
  const response = await ask(server, "ListAssignments", { track: "TRACK_ADVERSARY" });
  return response.assignments.map(
    (/** @type {Message} */ { id, gameName, game, opponent, repetition }) =>
      ({ id, gameName, game: readGame(game), opponent, repetition }),
  );
}

/**
 * One leaderboard for adversaries, and one for each feedback class of learners.
 * @param {Server | string} server
 * @returns {Promise<Leaderboard[]>}
 */
export async function standings(server) {
  const { competition, closed, leaderboards } = await ask(server, "GetStandings", {});
  return leaderboards.map((/** @type {Message} */ board) => ({
    competition,
    closed,
    track: enumName("TRACK", board.track),
    feedback: enumName("FEEDBACK", board.feedback),
    standings: board.standings.map((/** @type {Message} */ row) => ({
      rank: row.rank,
      entrant: row.entrant,
      score: row.score ?? null,
      scoreLow: row.scoreLow ?? null,
      scoreHigh: row.scoreHigh ?? null,
      played: Number(row.played),
      required: Number(row.required),
      forfeits: Number(row.forfeits),
    })),
  }));
}

/**
 * Plays all of the token holder's outstanding matches, one at a time, and an aborted one again. An
 * error in the adversary's code forfeits that match and stops the run, which keeps the rest for the
 * next call.
 * @param {Adversary} adversary
 * @param {Server | string} server
 * @param {object} [options]
 * @param {number} [options.patienceSeconds] The wait for a busy server, a match. 600 by default.
 * @param {(result: Result) => void} [options.onResult]
 * @returns {Promise<Result[]>}
 */
export async function compete(adversary, server, { patienceSeconds = 600, onResult } = {}) {
  const results = [];
  const patience = { seconds: patienceSeconds, longestPause: 5 };
  for (let pass = 0; pass < TRIES; pass++) {
    const left = await assignments(server);
    if (left.length === 0) break;
    for (const { id } of left) {
      const attempt = () => play(adversary, server, { assignment: id });
      const result = await retry(attempt, isTemporary, patience);
      results.push(result);
      onResult?.(result);
    }
  }
  return results;
}
