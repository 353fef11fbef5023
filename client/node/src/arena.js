// Competitions: what is left to play, playing it, and the standings.
import { Channel, pauses } from "./connection.js";
import { learn, play } from "./dial.js";
import { Refused } from "./errors.js";
import { readGame } from "./game.js";
import { isLearner } from "./learner.js";
import { feedbackNumber } from "./learner-session.js";
import { enumName } from "./wire.js";

/** @import { Adversary } from "./adversary.js" */
/** @import { Server } from "./connection.js" */
/** @import { Game } from "./game.js" */
/** @import { Feedback, Learner } from "./learner.js" */
/** @import { Result } from "./result.js" */
/** @import { Message } from "./wire.js" */

/**
 * One match that an entrant has yet to play.
 * @typedef {object} Assignment
 * @property {string} id
 * @property {string} gameName
 * @property {Game} game
 * @property {string} opponent The house learner or house adversary.
 * @property {number} repetition Which of this pairing's seeds, from 0.
 * @property {Feedback | null} feedback These two are for the learner track.
 * @property {number} queriesPerRound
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
 * @property {Feedback | null} feedback On the learner track.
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
 * The outstanding matches of the token's holder, on the track that `entry` plays.
 * @param {Server | string} server
 * @param {Adversary | Learner} [entry] Without it, the adversary track.
 * @returns {Promise<Assignment[]>}
 */
export async function assignments(server, entry) {
  const request = entry && isLearner(entry)
    ? { track: "TRACK_LEARNER", feedback: feedbackNumber(entry) }
    : { track: "TRACK_ADVERSARY" };
  const response = await ask(server, "ListAssignments", request);
  return response.assignments.map((/** @type {Message} */ each) => ({
    id: each.id,
    gameName: each.gameName,
    game: readGame(each.game),
    opponent: each.opponent,
    repetition: each.repetition,
    feedback: enumName("FEEDBACK", each.feedback),
    queriesPerRound: Number(each.queriesPerRound),
  }));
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
 * Plays all of the token holder's outstanding matches on the entry's track, one at a time, and an
 * aborted one again. An error in the entry's code forfeits that match and stops the run, which keeps
 * the rest for the next call.
 * @param {Adversary | Learner} entry
 * @param {Server | string} server
 * @param {object} [options]
 * @param {number} [options.patienceSeconds] The wait for a busy server, a match. 600 by default.
 * @param {(result: Result) => void} [options.onResult]
 * @returns {Promise<Result[]>}
 */
export async function compete(entry, server, { patienceSeconds = 600, onResult } = {}) {
  const results = [];
  for (let pass = 0; pass < TRIES; pass++) {
    const left = await assignments(server, entry);
    if (left.length === 0) break;
    for (const { id } of left) {
      const result = await playWhenFree(entry, server, id, patienceSeconds);
      results.push(result);
      onResult?.(result);
    }
  }
  return results;
}

/**
 * @param {Adversary | Learner} entry
 * @param {Server | string} server
 * @param {string} assignment
 * @param {number} patienceSeconds
 */
async function playWhenFree(entry, server, assignment, patienceSeconds) {
  let refusal;
  for (const tries = pauses(patienceSeconds, 5); !(await tries.next()).done;) {
    try {
      const options = { assignment };
      return await (isLearner(entry) ? learn(entry, server, options) : play(entry, server, options));
    } catch (error) {
      if (!(error instanceof Refused && error.temporary)) throw error;
      refusal = error;
    }
  }
  throw refusal;
}
