// Competitions: the rules, what is left to play, and the standings.
import { Channel } from "./connection.js";
import { Refused } from "./errors.js";
import { readGame } from "./game.js";
import { isLearner } from "./learner.js";
import { feedbackNumber } from "./learner-session.js";
import { readNoise } from "./noise.js";
import { enumName } from "./wire.js";

/** @import { Adversary } from "./adversary.js" */
/** @import { Server } from "./connection.js" */
/** @import { Game } from "./game.js" */
/** @import { Feedback, Learner } from "./learner.js" */
/** @import { QuantumNoise } from "./noise.js" */
/** @import { Message } from "./wire.js" */

/**
 * One match that an entrant has yet to play.
 * @typedef {object} Assignment
 * @property {string} id
 * @property {string} gameName
 * @property {Game} game
 * @property {string} opponent The house learner or house adversary. Empty in a league.
 * @property {number} repetition Which of this pairing's seeds, from 0.
 * @property {Feedback | null} feedback These three are for the learner track.
 * @property {number} queriesPerRound
 * @property {QuantumNoise} noise
 */

/**
 * @typedef {object} Standing
 * @property {number} rank
 * @property {string} entrant
 * @property {number | null} score The entry's score, as the rules define it.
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
 * @property {Standing[]} baselines House players, scored as entrants are. Their rank is 0.
 */

/**
 * @param {Server | string} server
 * @param {Parameters<Channel["ask"]>} call
 */
export async function ask(server, ...call) {
  const channel = new Channel(server);
  return channel.ask(...call).finally(() => channel.close());
}

/**
 * @param {Server | string} server
 * @param {Adversary | Learner | undefined} entry
 * @param {Message} request The purpose or the entry's number, if any.
 */
export async function listAssignments(server, entry, request) {
  const track = entry && isLearner(entry)
    ? { track: "TRACK_LEARNER", feedback: feedbackNumber(entry) }
    : { track: "TRACK_ADVERSARY" };
  const response = await ask(server, "ListAssignments", { ...track, ...request });
  // Release 0.1 ignores the purpose, and would have its ranked matches played as practice.
  if (request.purpose && response.assignments.length && !response.matchesAtOnce) {
    throw new Refused("invalid", "the server has one entry for each entrant and no practice");
  }
  return response;
}

/**
 * Every rule of the competition, in words.
 * @param {Server | string} server
 * @returns {Promise<string>}
 */
export async function rules(server) {
  return (await ask(server, "GetRules", {})).text;
}

/**
 * The outstanding matches of the token's holder, on the track that `entry` plays.
 * @param {Server | string} server
 * @param {Adversary | Learner} [entry] Without it, the adversary track.
 * @returns {Promise<Assignment[]>}
 */
export async function assignments(server, entry) {
  const response = await listAssignments(server, entry, {});
  return response.assignments.map((/** @type {Message} */ each) => ({
    id: each.id,
    gameName: each.gameName,
    game: readGame(each.game),
    opponent: each.opponent,
    repetition: each.repetition,
    feedback: enumName("FEEDBACK", each.feedback),
    queriesPerRound: Number(each.queriesPerRound),
    noise: readNoise(each),
  }));
}

/**
 * @param {Message} row
 * @returns {Standing}
 */
function readStanding(row) {
  return {
    rank: row.rank,
    entrant: row.entrant,
    score: row.score ?? null,
    scoreLow: row.scoreLow ?? null,
    scoreHigh: row.scoreHigh ?? null,
    played: Number(row.played),
    required: Number(row.required),
    forfeits: Number(row.forfeits),
  };
}

/**
 * One leaderboard for adversaries, and one for each feedback class of learners.
 * @param {Server | string} server
 * @param {string} [phase] By default, the latest to have opened.
 * @returns {Promise<Leaderboard[]>}
 */
export async function standings(server, phase) {
  const { competition, closed, leaderboards } = await ask(server, "GetStandings", { phase });
  return leaderboards.map((/** @type {Message} */ board) => ({
    competition,
    closed,
    track: enumName("TRACK", board.track),
    feedback: enumName("FEEDBACK", board.feedback),
    standings: board.standings.map(readStanding),
    baselines: board.baselines.map(readStanding),
  }));
}
