// An adversary or a learner that dials in to `oxo serve`.
import { randomBytes } from "node:crypto";

import { adversarySide } from "./adversary-session.js";
import { Channel, DEFAULT_SERVER, pauses } from "./connection.js";
import { OxoError } from "./errors.js";
import { isLearner } from "./learner.js";
import { learnerSide } from "./learner-session.js";
import { MatchConnection, Stream, resignation } from "./stream.js";

/** @import { Adversary } from "./adversary.js" */
/** @import { Server } from "./connection.js" */
/** @import { Learner } from "./learner.js" */
/** @import { Result } from "./result.js" */
/** @import { Side } from "./stream.js" */
/** @import { Message } from "./wire.js" */

/**
 * Plays one match against a learner of the server's, resuming it if the connection breaks.
 *
 * Rejects with Refused or ConnectionLost. An error in the adversary's code resigns the match and is
 * thrown again here.
 * @param {Adversary} adversary
 * @param {Server | string} [server]
 * @param {object} [options]
 * @param {string} [options.learner] "qons" by default.
 * @param {number} [options.dim] Resizes the adversary's game.
 * @param {number} [options.rounds] Likewise.
 * @param {number | bigint} [options.seed] Seeds Turn.random.
 * @param {string} [options.assignment] A competition's, which sets the learner and the game.
 * @returns {Promise<Result>}
 */
export async function play(adversary, server = DEFAULT_SERVER, options = {}) {
  const learner = options.learner ?? "qons";
  return playMatch(adversarySide(adversary), server, { ...options, learner });
}

/**
 * Plays one match against a built-in adversary, resuming it if the connection breaks.
 *
 * Rejects with Refused or ConnectionLost. An error in the learner's code resigns the match and is
 * thrown again here.
 * @param {Learner} learner
 * @param {Server | string} [server]
 * @param {object} [options]
 * @param {string} [options.adversary] "noisy-labels" by default.
 * @param {number} [options.dim]
 * @param {number} [options.rounds]
 * @param {number | bigint} [options.seed] As for `oxo play --seed`. Oracle.random follows from it.
 * @param {string} [options.assignment] A competition's, which sets the adversary, the size and the
 *   budget.
 * @returns {Promise<Result>}
 */
export async function learn(learner, server = DEFAULT_SERVER, options = {}) {
  const adversary = options.assignment ? "" : options.adversary ?? "noisy-labels";
  return playMatch(learnerSide(learner, Boolean(options.assignment)), server, { ...options, adversary });
}

/**
 * @param {Adversary | Learner} entry
 * @param {Server | string} server
 * @param {string} assignment
 * @param {(connection: MatchConnection) => void} onAccepted
 */
export async function playAssignment(entry, server, assignment, onAccepted) {
  const side = isLearner(entry) ? learnerSide(entry, true) : adversarySide(entry);
  return playMatch(side, server, { assignment }, onAccepted);
}

/**
 * Sends `first` on a new connection. A failure to connect shows in Stream.receive.
 * @param {Side} side
 * @param {Server | string} server
 * @param {Message} first
 */
function dial({ method }, server, first) {
  const channel = new Channel(server);
  const call = channel.open(method);
  const stream = new Stream(call, {
    translateError: (error) => channel.translateError(error),
    cancel: () => call.cancel(),
    close() {
      call.cancel();
      channel.close();
    },
  });
  stream.send(first);
  return stream;
}

/**
 * @param {Side} side
 * @param {Server | string} server
 * @param {Message} request
 * @param {(connection: MatchConnection) => void} [onAccepted]
 */
async function playMatch(side, server, request, onAccepted) {
  /** @param {MatchConnection} connection */
  async function* redial({ resume, graceSeconds }) {
    const tries = pauses(graceSeconds, 0.5);
    while (!(await tries.next()).done) yield dial(side, server, { resume });
  }

  const seed = BigInt(request.seed ?? randomBytes(8).readBigUInt64LE());
  const stream = dial(side, server, side.hello(request));
  let connection;
  try {
    const reply = await stream.receive();
    if (!reply.accepted) throw new OxoError(`the server answered the hello with ${reply.kind}`);
    connection = new MatchConnection(stream, reply.accepted, redial);
    onAccepted?.(connection);
    return await side.run(connection, seed);
  } catch (error) {
    await connection?.resign(resignation(error, false));
    throw error;
  } finally {
    (connection ?? stream).close();
  }
}
