// Channels to a server.
import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { checkServerIdentity } from "node:tls";

import grpc from "@grpc/grpc-js";

import { ConnectionLost, Refused } from "./errors.js";
import { service } from "./wire.js";

/** @import { OxoError } from "./errors.js" */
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
// Pings find a connection that died in silence, so that the match is resumed within its clock.
const KEEPALIVE = { "grpc.keepalive_time_ms": 20_000, "grpc.keepalive_timeout_ms": 10_000 };

const REFUSALS = new Map([
  [grpc.status.INVALID_ARGUMENT, "invalid"],
  [grpc.status.FAILED_PRECONDITION, "invalid"],
  [grpc.status.UNAUTHENTICATED, "unauthenticated"],
  [grpc.status.PERMISSION_DENIED, "denied"],
  [grpc.status.NOT_FOUND, "not_found"],
  [grpc.status.RESOURCE_EXHAUSTED, "limit"],
  [grpc.status.ABORTED, "busy"],
]);

/** @param {string} address */
export const isLoopback = (address) => /^(localhost|127(\.\d+){3}|\[::1\]):\d+$/.test(address);

/** One connection to a server. */
export class Channel {
  #address;
  #client;
  #secure;
  #metadata = new grpc.Metadata();

  /** @param {Server | string} server */
  constructor(server) {
    const { address, token, ca, tls } = typeof server === "string" ? { address: server } : server;
    this.#address = address.replace(/^grpc:\/\//, "");
    const loopback = isLoopback(this.#address);
    const host = this.#address.replace(/:\d+$/, "").replace(/^\[(.*)\]$/, "$1");
    const secure = tls ?? (ca || (token && !loopback));
    this.#secure = Boolean(secure);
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
   * @param {"ListAssignments" | "GetRules" | "GetStandings"} method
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

  /**
   * @param {"Play" | "Learn"} method
   * @returns {import("@grpc/grpc-js").ClientDuplexStream<Message, Message>}
   */
  open(method) {
    const { path, requestSerialize, responseDeserialize } = service("Player")[method];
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
      const causes = "is not `oxo serve`, hosts no competition, or is too old for this command";
      return new Refused("not_found", `${this.#address} ${causes}`);
    }
    const refusal = REFUSALS.get(code);
    if (refusal) return new Refused(refusal, details);
    return new ConnectionLost(`no connection to ${this.#address}: ${this.#tlsAdvice(details)}${details}`);
  }

  /**
   * What to try, if gRPC's words for a failed connection suggest a mistake about TLS.
   * @param {string} details
   */
  #tlsAdvice(details) {
    if (this.#secure) {
      return /certificate|SSL|TLS/.test(details)
        ? "the server must use TLS, with a certificate for this host that --ca vouches for; "
        : "";
    }
    return /Failed to connect|ECONNRESET|EPIPE/.test(details)
      ? "if the server uses TLS, give --ca or --tls; "
      : "";
  }

  close() {
    this.#client.close();
  }
}

/**
 * Yields at once, then after growing pauses, until `seconds` have passed.
 * @param {number} seconds
 * @param {number} longestPause
 */
export async function* pauses(seconds, longestPause) {
  const deadline = performance.now() + 1000 * seconds;
  for (let pause = 0.02; ; pause = Math.min(2 * pause, longestPause)) {
    yield;
    const left = deadline - performance.now();
    if (!(left > 0)) return;
    await sleep(Math.min(1000 * pause, left));
  }
}
