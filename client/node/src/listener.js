// An adversary or a learner that listens, for OXO's `grpc://...` and `run:...` players.
import { EventEmitter, once } from "node:events";

import grpc from "@grpc/grpc-js";

import { adversarySide } from "./adversary-session.js";
import { isLoopback } from "./connection.js";
import { ConnectionLost, OxoError, Refused } from "./errors.js";
import { isLearner } from "./learner.js";
import { learnerSide } from "./learner-session.js";
import { MatchConnection, Stream, resignation } from "./stream.js";
import { PROTOCOL_VERSION, service } from "./wire.js";

/** @import { Adversary } from "./adversary.js" */
/** @import { Learner } from "./learner.js" */
/** @import { Result } from "./result.js" */
/** @import { Side } from "./stream.js" */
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

// Pings end a match whose referee vanished. Their answers are not read while the author's code
// blocks the event loop, so they have an hour.
const KEEPALIVE = { "grpc.keepalive_time_ms": 60_000, "grpc.keepalive_timeout_ms": 3_600_000 };
// The longest that a timer can wait.
const MAX_MILLISECONDS = 2 ** 31 - 1;

/** @param {Message} resume */
const keyOf = ({ matchId, resumeToken }) => `${matchId} ${resumeToken}`;

/** Passes the streams that resume a match to the code that plays it. */
class ResumableMatch extends EventEmitter {
  #yielded;

  /** @param {Stream} stream */
  constructor(stream) {
    super();
    /** The stream that the referee opened last. */
    this.latest = this.#yielded = stream;
  }

  /** @param {Stream} stream */
  resume(stream) {
    this.latest.cancel();
    this.latest = stream;
    this.emit("resumed");
  }

  /** @param {MatchConnection} connection */
  async* nextStreams({ graceSeconds }) {
    const signal = AbortSignal.timeout(Math.min(Math.ceil(1000 * graceSeconds), MAX_MILLISECONDS));
    while (true) {
      if (this.latest === this.#yielded) await once(this, "resumed", { signal }).catch(() => {});
      if (this.latest === this.#yielded) return;
      yield (this.#yielded = this.latest);
    }
  }
}

class Service {
  #side;
  #local;
  #options;
  #streams = 0;
  /** @type {Map<string, ResumableMatch>} */
  #matches = new Map();

  /**
   * @param {Side} side
   * @param {boolean} local Whether every peer is on this machine.
   * @param {ServeOptions} options
   */
  constructor(side, local, options) {
    this.#side = side;
    this.#local = local;
    this.#options = { maxMatches: 256, onError: console.error, ...options };
  }

  /** @param {Call} call */
  async serveCall(call) {
    const stream = new Stream(call, {
      translateError: () => new ConnectionLost("the referee did not dial again"),
      cancel: () => call.destroy(),
      close: () => call.end(),
    });
    const streams = ++this.#streams;
    call.once("close", () => this.#streams--);
    try {
      const { invite } = await stream.receive();
      if (invite?.protocolVersion !== PROTOCOL_VERSION) {
        throw new Refused("invalid", `expected an invite of version ${PROTOCOL_VERSION}`);
      }
      if (invite.resume) return this.#resume(invite.resume, stream);
      const { maxMatches } = this.#options;
      if (streams > maxMatches) {
        throw new Refused("busy", `this program plays at most ${maxMatches} matches at once`);
      }
      stream.send(this.#side.hello({ dim: invite.dim, rounds: Number(invite.rounds ?? 0) }));
      const { accepted } = await stream.receive().catch((error) => {
        if (error instanceof Refused) this.#options.onError(error);
        throw error;
      });
      if (!accepted) throw new Refused("invalid", "expected the hello to be accepted or refused");
      await this.#play(stream, accepted, BigInt(invite.seed ?? 0));
    } catch (error) {
      if (!(error instanceof ConnectionLost)) stream.send(this.#refusal(error));
      stream.close();
    }
  }

  /** @param {unknown} error */
  #refusal(error) {
    if (error instanceof Refused) return { refused: { code: error.code, message: error.reason } };
    this.#options.onError(error);
    return resignation(error, this.#local);
  }

  /**
   * @param {Message} resume
   * @param {Stream} stream
   */
  #resume(resume, stream) {
    const match = this.#matches.get(keyOf(resume));
    if (!match) throw new Refused("not_found", "no match to resume has this id and token");
    stream.send({ resume });
    match.resume(stream);
  }

  /**
   * @param {Stream} stream
   * @param {Message} accepted
   * @param {bigint} seed
   */
  async #play(stream, accepted, seed) {
    const match = new ResumableMatch(stream);
    const connection = new MatchConnection(stream, accepted, (broken) => match.nextStreams(broken));
    this.#matches.set(keyOf(connection.resume), match);
    try {
      const result = await this.#side.run(connection, seed);
      // Before the stream ends, since the referee may then stop this program.
      this.#options.onResult?.(result);
    } catch (error) {
      if (!(error instanceof ConnectionLost)) await connection.resign(this.#refusal(error));
    } finally {
      this.#matches.delete(keyOf(connection.resume));
      match.latest.close();
    }
  }
}

/**
 * Starts to serve an adversary or a learner. An error in its code resigns that match alone. OXO
 * dials without TLS or tokens, so listen only where you trust every caller.
 * @param {Adversary | Learner} entry
 * @param {string} [address] Port 0 takes a free port.
 * @param {ServeOptions} [options]
 * @returns {Promise<Listener>}
 */
export async function serve(entry, address = "127.0.0.1:7071", options = {}) {
  const { maxMessageMib = 16 } = options;
  const side = isLearner(entry) ? learnerSide(entry) : adversarySide(entry);
  const server = new grpc.Server({
    ...KEEPALIVE,
    "grpc.max_receive_message_length": maxMessageMib * 2 ** 20,
  });
  const matches = new Service(side, isLoopback(address), options);
  server.addService(service(side.service), {
    [side.method]: (/** @type {Call} */ call) => matches.serveCall(call),
  });
  const port = await new Promise((resolve, reject) => {
    server.bindAsync(address, grpc.ServerCredentials.createInsecure(), (error, bound) =>
      error ? reject(new OxoError(`cannot listen on ${address}: ${error.message}`)) : resolve(bound),
    );
  });
  return { address: address.replace(/(:\d+)?$/, `:${port}`), stop: () => server.forceShutdown() };
}
