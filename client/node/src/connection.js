// Channels to a server, and a match's stream, which can be resumed when it breaks.
import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { checkServerIdentity } from "node:tls";

import grpc from "@grpc/grpc-js";

import { ConnectionLost, OxoError, Refused } from "./errors.js";
import { service } from "./wire.js";

/** @import { Message } from "./wire.js" */

/**
 * Where `oxo serve` listens, and how to be let in. A plain "HOST:PORT" is accepted wherever a
 * Server is.
 * @typedef {object} Server
 * @property {string} address
 * @property {string} [token]
 * @property {string} [ca] A PEM file of the certificates to trust, in place of the usual ones.
 * @property {boolean} [tls] By default, TLS is used if there is a `ca`, or if a token would
 *   otherwise leave this machine in the clear.
 */

export const DEFAULT_SERVER = "127.0.0.1:7070";
// Pings find a connection that died in silence. A server drops a client that pings more often than
// it allows.
export const KEEPALIVE = { "grpc.keepalive_time_ms": 20_000, "grpc.keepalive_timeout_ms": 10_000 };
// How long a side that resigns waits for the referee to answer.
const RESIGN_MILLISECONDS = 5000;

const REFUSALS = new Map([
  [grpc.status.INVALID_ARGUMENT, "invalid"],
  [grpc.status.FAILED_PRECONDITION, "invalid"],
  [grpc.status.UNAUTHENTICATED, "unauthenticated"],
  [grpc.status.PERMISSION_DENIED, "denied"],
  [grpc.status.NOT_FOUND, "not_found"],
  [grpc.status.RESOURCE_EXHAUSTED, "limit"],
  [grpc.status.ABORTED, "busy"],
]);

/** One connection to a server. */
export class Channel {
  #address;
  #client;
  #metadata = new grpc.Metadata();

  /** @param {Server | string} server */
  constructor(server) {
    const { address, token, ca, tls } = typeof server === "string" ? { address: server } : server;
    this.#address = address.replace(/^grpc:\/\//, "");
    const loopback = /^(localhost|127(\.\d+){3}|\[::1\]):\d+$/.test(this.#address);
    const host = this.#address.replace(/:\d+$/, "").replace(/^\[(.*)\]$/, "$1");
    const secure = tls ?? (ca || (token && !loopback));
    const credentials = secure
      ? grpc.credentials.createSsl(ca ? readFileSync(ca) : null, null, null,
        { checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate) })
      : grpc.credentials.createInsecure();
    if (token) this.#metadata.set("authorization", `Bearer ${token.trim()}`);
    this.#client = new grpc.Client(this.#address, credentials, {
      ...KEEPALIVE,
      // TLS may not name a server by its number. The certificate is still checked against `host`.
      ...(secure && isIP(host) && { "grpc.ssl_target_name_override": "unnamed.invalid" }),
      "grpc.enable_http_proxy": Number(!loopback),
      "grpc.max_receive_message_length": -1,
      // Keeps a new channel clear of an earlier one's reconnection back-off.
      "grpc.use_local_subchannel_pool": 1,
      // With retries on, every message sent is kept until the server's first answer.
      "grpc.enable_retries": 0,
    });
  }

  /**
   * @param {"ListAssignments" | "GetStandings"} method
   * @param {Message} request
   * @returns {Promise<Message>}
   */
  ask(method, request) {
    const { path, requestSerialize, responseDeserialize } = service("Arena")[method];
    const options = { deadline: Date.now() + 60_000 };
    return new Promise((resolve, reject) => {
      this.#client.makeUnaryRequest(
        path, requestSerialize, responseDeserialize, request, this.#metadata, options,
        (error, response) => (response ? resolve(response) : reject(this.translateError(error))),
      );
    });
  }

  /** @returns {import("@grpc/grpc-js").ClientDuplexStream<Message, Message>} */
  play() {
    const { path, requestSerialize, responseDeserialize } = service("Player").Play;
    return this.#client.makeBidiStreamRequest(
      path, requestSerialize, responseDeserialize, this.#metadata,
    );
  }

  /**
   * A gRPC error as one of the SDK's errors.
   * @param {any} error
   * @returns {OxoError}
   */
  translateError({ code, details }) {
    if (code === grpc.status.UNIMPLEMENTED) {
      return new Refused("not_found", `${this.#address} is not \`oxo serve\`, or hosts no competition`);
    }
    const refusal = REFUSALS.get(code);
    if (refusal) return new Refused(refusal, details);
    return new ConnectionLost(`no connection to ${this.#address}: ${details}`);
  }

  close() {
    this.#client.close();
  }
}

/**
 * Calls `attempt` at once, then after growing pauses while it fails in a way that is
 * `retryable`, until `seconds` have passed. Throws the last failure.
 * @template T
 * @param {() => Promise<T>} attempt
 * @param {(error: unknown) => boolean} retryable
 * @param {{seconds: number, longestPause: number}} patience
 * @returns {Promise<T>}
 */
export async function retry(attempt, retryable, { seconds, longestPause }) {
  const deadline = performance.now() + 1000 * seconds;
  for (let pause = 0.02; ; pause = Math.min(2 * pause, longestPause)) {
    try {
      return await attempt();
    } catch (error) {
      const left = deadline - performance.now();
      if (left <= 0 || !retryable(error)) throw error;
      await sleep(Math.min(1000 * pause, left));
    }
  }
}

/** @param {unknown} error */
export function isTemporary(error) {
  return error instanceof Refused && error.temporary;
}

/** One stream of Player.Play, on a connection of its own. */
export class Stream {
  #channel;
  #call;
  #replies;

  /**
   * @param {Server | string} server
   * @param {Message} first
   */
  constructor(server, first) {
    this.#channel = new Channel(server);
    this.#call = this.#channel.play();
    // Errors are taken from the iterator. One that has no listener would end the process.
    this.#call.on("error", () => {});
    this.#replies = this.#call[Symbol.asyncIterator]();
    this.send(first);
  }

  /**
   * Never blocks or fails. A broken stream shows in `receive`.
   * @param {Message} message
   */
  send(message) {
    this.#call.write(message);
  }

  /** @returns {Promise<Message>} */
  async receive() {
    const { value, done } = await this.#replies.next().catch((error) => {
      throw this.#channel.translateError(error);
    });
    if (done) throw this.#channel.translateError({ details: "the stream ended early" });
    if (value.refused) throw new Refused(value.refused.code, value.refused.message);
    return value;
  }

  /**
   * Sends a last message, and waits a little for the result that shows it arrived.
   * @param {Message} message
   */
  async resign(message) {
    this.send(message);
    const timer = setTimeout(() => this.#call.cancel(), RESIGN_MILLISECONDS);
    try {
      while (!(await this.receive()).result);
    } catch (error) {
      if (!(error instanceof OxoError)) throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  close() {
    this.#call.cancel();
    this.#channel.close();
  }
}
