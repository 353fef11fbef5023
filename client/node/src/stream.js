// What adversaries and learners share, whoever dialled: a stream of messages, and a match's
// connection, which goes on over a new stream when one breaks.
import { ConnectionLost, OxoError, Refused } from "./errors.js";

/** @import { Readable } from "node:stream" */
/** @import { Result } from "./result.js" */
/** @import { Message } from "./wire.js" */

/**
 * An adversary or a learner, as the code that dials or listens sees it.
 * @typedef {object} Side
 * @property {"Adversary" | "Learner"} service The service that it offers when it listens.
 * @property {"Play" | "Learn"} method Its method there, and in the Player service.
 * @property {(request: Message) => Message} hello Its first message, for a match with these fields.
 * @property {(connection: MatchConnection, seed: bigint) => Promise<Result>} run Runs the author's
 *   code, and throws what that throws. `seed` is used unless the referee's acceptance has one.
 */

// How long a side that resigns waits for the referee to answer.
const RESIGN_MILLISECONDS = 5000;

/** Either end of one gRPC call. */
export class Stream {
  #call;
  #incoming;
  #translateError;

  /**
   * @param {Readable & {write: (message: Message) => unknown}} call
   * @param {object} end
   * @param {(error: any) => OxoError} end.translateError Makes an error of the SDK from gRPC's.
   * @param {() => void} end.cancel Breaks the stream.
   * @param {() => void} end.close Ends it, when no more will be sent or received.
   */
  constructor(call, { translateError, cancel, close }) {
    this.#call = call;
    // Errors are taken from the iterator. One that has no listener would end the process.
    call.on("error", () => {});
    this.#incoming = call.iterator({ destroyOnReturn: false });
    this.#translateError = translateError;
    this.cancel = cancel;
    this.close = close;
  }

  /**
   * Never blocks or fails. A broken stream shows in `receive`.
   * @param {Message} message
   */
  send(message) {
    this.#call.write(message);
  }

  /**
   * The next message. Throws Refused in place of a refusal.
   * @returns {Promise<Message>}
   */
  async receive() {
    const { value, done } = await this.#incoming.next().catch((error) => {
      throw this.#translateError(error);
    });
    if (done) throw this.#translateError({ details: "the stream ended early" });
    if (value.refused) throw new Refused(value.refused.code, value.refused.message);
    return value;
  }
}

/** An accepted match's messages. */
export class MatchConnection {
  #stream;
  #nextStreams;
  /** @type {ConnectionLost | undefined} */
  #lost;

  /**
   * @param {Stream} stream
   * @param {Message} accepted The Accepted or LearnerAccepted.
   * @param {(connection: MatchConnection) => AsyncIterable<Stream>} nextStreams Called when a stream
   *   breaks. Yields streams on which a Resume has been sent, until the grace period is over.
   */
  constructor(stream, accepted, nextStreams) {
    const { matchId, resumeToken, graceSeconds, limits } = accepted.match ?? accepted;
    this.accepted = accepted;
    /** @type {{matchId: string, resumeToken: string}} */
    this.resume = { matchId, resumeToken };
    /** @type {number} */
    this.graceSeconds = graceSeconds;
    this.messageBytes = Number(limits.messageBytes);
    this.#stream = stream;
    this.#nextStreams = nextStreams;
  }

  /** @param {Message} message */
  send(message) {
    this.#stream.send(message);
  }

  /**
   * The referee's next message, which after a break is its acceptance again.
   * @returns {Promise<Message>}
   */
  async receive() {
    if (this.#lost) throw this.#lost;
    let cause;
    try {
      return await this.#stream.receive();
    } catch (error) {
      if (!(error instanceof ConnectionLost) || this.#lost) throw error;
      cause = error;
    }
    this.close();
    for await (const stream of this.#nextStreams(this)) {
      this.#stream = stream;
      try {
        return await stream.receive();
      } catch (error) {
        this.close();
        cause = /** @type {Error} */ (error);
        if (error instanceof Refused && !error.temporary) break;
      }
    }
    this.#lost = new ConnectionLost(
      `match ${this.resume.matchId} broke off and could not be resumed: ${cause.message}`,
    );
    throw this.#lost;
  }

  /**
   * Waits a little for the result, which shows that the resignation arrived.
   * @param {Message} message
   */
  async resign(message) {
    if (this.#lost) return;
    this.#lost = new ConnectionLost(`match ${this.resume.matchId} was resigned`);
    this.send(message);
    const timer = setTimeout(this.#stream.cancel, RESIGN_MILLISECONDS);
    try {
      while (!(await this.#stream.receive()).result);
    } catch (error) {
      if (!(error instanceof OxoError)) throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  close() {
    this.#stream.close();
  }
}

/**
 * An error's text may hold what a stranger should not see, so only `inFull` adds it, with the
 * innermost line outside the SDK that it passed through.
 * @param {unknown} error
 * @param {boolean} inFull
 * @returns {Message}
 */
export function resignation(error, inFull) {
  const { name, message, stack } =
    error instanceof Error ? error : { name: typeof error, message: "", stack: "" };
  const sdk = new URL(".", import.meta.url).href;
  const frame = stack?.split("\n").find(
    (line) => /^\s+at .*\/[^/]+:\d+:\d+/.test(line) && !line.includes(sdk) && !line.includes("node:"),
  );
  const place = frame?.replace(/.*\/([^/]+:\d+):\d+.*/, " at $1") ?? "";
  const detail = inFull
    ? `${place}${message && `: ${message.slice(0, 300)}`}`
    : "; the stack is on the program's standard error";
  return { refused: { code: "invalid", message: `its code threw ${name}${detail}` } };
}
