// An adversary that dials in.
import { randomBytes } from "node:crypto";

import { hello, resignation } from "./adversary.js";
import { DEFAULT_SERVER, Stream, isTemporary, retry } from "./connection.js";
import { ConnectionLost, OxoError } from "./errors.js";
import { readResult } from "./result.js";
import { Session } from "./session.js";

/** @import { Adversary } from "./adversary.js" */
/** @import { Server } from "./connection.js" */
/** @import { Result } from "./result.js" */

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
  const seed = BigInt(options.seed ?? randomBytes(8).readBigUInt64LE());
  const learner = options.learner ?? "qons";
  let stream = new Stream(server, hello(adversary, { ...options, learner }));

  /** @param {Session} session */
  async function resume({ resume, graceSeconds }) {
    const attempt = () => {
      stream.close();
      stream = new Stream(server, { resume });
      return stream.receive();
    };
    return retry(attempt, (error) => error instanceof ConnectionLost || isTemporary(error), {
      seconds: graceSeconds,
      longestPause: 0.5,
    }).catch((error) => {
      throw new ConnectionLost(
        `match ${resume.matchId} broke off and could not be resumed: ${error.message}`,
      );
    });
  }

  try {
    let request = await stream.receive();
    if (!request.accepted) throw new OxoError(`the server answered Hello with ${request.kind}`);
    const session = new Session(adversary, request.accepted, seed);
    while (!request.result) {
      await session.answer(request, (answer) => stream.send(answer)).catch(async (error) => {
        await stream.resign(resignation(error));
        throw error;
      });
      request = await stream.receive().catch((error) => {
        if (error instanceof ConnectionLost) return resume(session);
        throw error;
      });
    }
    return readResult(request.result);
  } finally {
    stream.close();
  }
}
