// An adversary that listens, for `oxo play --adversary grpc://...`, sweeps and `oxo check`.
import grpc from "@grpc/grpc-js";

import { hello, resignation } from "./adversary.js";
import { KEEPALIVE } from "./connection.js";
import { OxoError, Refused } from "./errors.js";
import { readResult } from "./result.js";
import { Session } from "./session.js";
import { PROTOCOL_VERSION, service } from "./wire.js";

/** @import { Adversary } from "./adversary.js" */
/** @import { Result } from "./result.js" */
/** @import { Message } from "./wire.js" */
/** @typedef {import("@grpc/grpc-js").ServerDuplexStream<Message, Message>} Call */

/**
 * @typedef {object} ServeOptions
 * @property {number} [maxMatches] 256 by default.
 * @property {number} [maxMessageMib] 16 by default.
 * @property {(result: Result) => void} [onResult]
 * @property {(error: unknown) => void} [onError] Told why a match was resigned or refused. By
 *   default, console.error.
 */

/**
 * @typedef {object} Listener
 * @property {string} address "HOST:PORT", with the port that was bound.
 * @property {() => void} stop Stops listening, and breaks off the matches that are running.
 */

/**
 * A match that the player may redial.
 * @typedef {object} ResumableMatch
 * @property {Session} session
 * @property {Call} call The stream that plays it now.
 * @property {Promise<void>} work The latest answer, which may be for an earlier stream.
 * @property {NodeJS.Timeout} [expiry]
 */

/** @param {Message} resume */
const keyOf = ({ matchId, resumeToken }) => `${matchId} ${resumeToken}`;

/**
 * The player's messages, until the stream ends or breaks.
 * @param {Call} call
 * @returns {AsyncGenerator<Message>}
 */
async function* requestsOf(call) {
  try {
    yield* call.iterator({ destroyOnReturn: false });
  } catch {
    // The player may redial.
  }
}

class Service {
  #adversary;
  #options;
  #streams = 0;
  /** @type {Map<string, ResumableMatch>} */
  #matches = new Map();

  /**
   * @param {Adversary} adversary
   * @param {ServeOptions} options
   */
  constructor(adversary, options) {
    this.#adversary = adversary;
    this.#options = { maxMatches: 256, onError: console.error, ...options };
  }

  /** @param {Call} call */
  async play(call) {
    this.#streams++;
    try {
      const { maxMatches } = this.#options;
      if (this.#streams > maxMatches) {
        throw new Refused("busy", `this adversary plays at most ${maxMatches} matches at once`);
      }
      await this.#converse(call);
    } catch (error) {
      if (error instanceof Refused) {
        call.write({ refused: { code: error.code, message: error.reason } });
      } else {
        call.write(resignation(error));
        this.#options.onError(error);
      }
    } finally {
      this.#streams--;
      call.end();
    }
  }

  /** @param {Call} call */
  async #converse(call) {
    const requests = requestsOf(call);
    const invite = (await requests.next()).value?.invite;
    if (invite?.protocolVersion !== PROTOCOL_VERSION) {
      throw new Refused("invalid", `expected an Invite of version ${PROTOCOL_VERSION}`);
    }
    let match = invite.resume ? this.#resume(invite.resume, call) : undefined;
    const size = { dim: invite.dim, rounds: Number(invite.rounds) };
    call.write(match ? { resume: invite.resume } : hello(this.#adversary, size));
    try {
      for await (const request of requests) {
        if (request.refused) {
          const { code, message } = request.refused;
          return this.#options.onError(new Refused(code, message));
        }
        if (request.accepted) match ??= this.#register(request.accepted, BigInt(invite.seed), call);
        if (match?.call !== call) return;
        if (request.result) return this.#finish(match, readResult(request.result));
        const { session } = match;
        match.work = match.work.then(() => session.answer(request, (answer) => call.write(answer)));
        await match.work;
      }
    } finally {
      if (match?.call === call) this.#startGrace(match);
    }
  }

  /**
   * @param {Message} accepted
   * @param {bigint} seed
   * @param {Call} call
   * @returns {ResumableMatch}
   */
  #register(accepted, seed, call) {
    const session = new Session(this.#adversary, accepted, seed);
    const match = { session, call, work: Promise.resolve() };
    this.#matches.set(keyOf(session.resume), match);
    return match;
  }

  /**
   * @param {Message} resume
   * @param {Call} call
   */
  #resume(resume, call) {
    const match = this.#matches.get(keyOf(resume));
    if (!match) throw new Refused("not_found", "no match to resume has this id and token");
    clearTimeout(match.expiry);
    match.call.destroy();
    match.call = call;
    return match;
  }

  /** @param {ResumableMatch} match */
  #startGrace(match) {
    const key = keyOf(match.session.resume);
    if (!this.#matches.has(key)) return;
    match.expiry = setTimeout(() => this.#matches.delete(key), 1000 * match.session.graceSeconds);
    match.expiry.unref();
  }

  /**
   * @param {ResumableMatch} match
   * @param {Result} result
   */
  #finish(match, result) {
    this.#matches.delete(keyOf(match.session.resume));
    this.#options.onResult?.(result);
  }
}

/**
 * Starts to serve the adversary. An error in its code resigns that match alone. Players dial
 * without TLS or tokens, so listen only where you trust them.
 * @param {Adversary} adversary
 * @param {string} [address] Port 0 takes a free port.
 * @param {ServeOptions} [options]
 * @returns {Promise<Listener>}
 */
export async function serve(adversary, address = "127.0.0.1:7071", options = {}) {
  const { maxMessageMib = 16 } = options;
  const server = new grpc.Server({
    ...KEEPALIVE,
    "grpc.max_receive_message_length": maxMessageMib * 2 ** 20,
  });
  const matches = new Service(adversary, options);
  server.addService(service("Adversary"), {
    Play: (/** @type {Call} */ call) => matches.play(call),
  });
  const port = await new Promise((resolve, reject) => {
    server.bindAsync(address, grpc.ServerCredentials.createInsecure(), (error, bound) =>
      error ? reject(new OxoError(`cannot listen on ${address}: ${error.message}`)) : resolve(bound),
    );
  });
  return { address: address.replace(/(:\d+)?$/, `:${port}`), stop: () => server.forceShutdown() };
}
