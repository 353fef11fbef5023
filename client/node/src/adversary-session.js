// The adversary's side of a match, whichever side dialled. See match.proto.
import { setImmediate } from "node:timers/promises";

import { OxoError } from "./errors.js";
import { readGame, writeGame } from "./game.js";
import { Loss, Opaque, opaque } from "./loss.js";
import { generator } from "./random.js";
import { readResult } from "./result.js";
import { PROTOCOL_VERSION, asVector, chunks, service } from "./wire.js";

/** @import { Adversary } from "./adversary.js" */
/** @import { MatchConnection, Side } from "./stream.js" */
/** @import { Message } from "./wire.js" */

// A batch of losses leaves once it is this large or this old, so that the learner is kept busy.
const BATCH_BYTES = 256 << 10;
const BATCH_MILLISECONDS = 20;

/**
 * @param {Adversary} adversary
 * @returns {Side}
 */
export function adversarySide(adversary) {
  const { name, game } = adversary;
  return {
    service: "Adversary",
    method: "Play",
    hello({ dim, rounds, learner, assignment }) {
      const fields = { protocolVersion: PROTOCOL_VERSION, name, learner, assignment };
      if (assignment) return { hello: fields };
      if (!game) throw new TypeError(`${name} has no game of its own, so it can only compete`);
      // A size of 0 is left open.
      const size = { ...(dim && { dim }), ...(rounds && { rounds }) };
      const sized = typeof game === "function" ? game(size) : { ...game, ...size };
      return { hello: { ...fields, game: writeGame(sized) } };
    },
    run: (connection, seed) => new Session(adversary, connection, seed).run(),
  };
}

/**
 * The size of a message that holds this handle alone, which is more than it adds to a batch.
 * @param {number} round
 * @param {Message} handle
 */
function bytesOf(round, handle) {
  return service("Player").Play.requestSerialize({ losses: { round, handles: [handle] } }).length;
}

/** Keeps the losses that the referee may ask for again, and the opaque functions. */
class Session {
  #connection;
  #adversary;
  #game;
  #random;
  #messageBytes;
  /** @type {Record<string, any>} */
  #memory = {};
  #receivedRound = 0;
  #chosenRound = 0;
  // The latest round sent on the present stream.
  #sentRound = 0;
  /** @type {Map<number, Message>} */
  #unreceived = new Map();
  /**
   * An opaque loss's id is its index in this list.
   * @type {Opaque[]}
   */
  #opaque = [];
  /** @type {Map<unknown, number>} */
  #ids = new Map();

  /**
   * @param {Adversary} adversary
   * @param {MatchConnection} connection
   * @param {bigint} seed
   */
  constructor(adversary, connection, seed) {
    this.#connection = connection;
    this.#messageBytes = connection.messageBytes;
    this.#adversary = adversary;
    this.#game = readGame(connection.accepted.game);
    this.#random = generator(seed);
  }

  async run() {
    while (true) {
      const { accepted, turn, evaluate, result } = await this.#connection.receive();
      if (result) return readResult(result);
      if (accepted) this.#sentRound = 0;
      if (turn) await this.#sendLosses(turn);
      if (evaluate) this.#connection.send({ evaluation: await this.#evaluate(evaluate) });
    }
  }

  /** @param {Message} turn */
  async #sendLosses(turn) {
    const received = Math.min(Number(turn.receivedRound), this.#chosenRound);
    while (this.#receivedRound < received) this.#unreceived.delete(++this.#receivedRound);
    const last = Number(turn.throughRound);
    let round = Math.max(Number(turn.round), this.#sentRound + 1);
    while (round <= last) {
      const handles = await this.#batch(round, last, turn);
      this.#connection.send({ losses: { round, handles } });
      round += handles.length;
      this.#sentRound = round - 1;
      // A batch leaves only when the event loop turns.
      if (round <= last) await setImmediate();
    }
  }

  /**
   * @param {number} first
   * @param {number} last
   * @param {Message} turn
   */
  async #batch(first, last, turn) {
    const handles = [];
    const deadline = performance.now() + BATCH_MILLISECONDS;
    let room = Math.min(this.#messageBytes, BATCH_BYTES);
    for (let round = first; round <= last; round++) {
      const handle = await this.#handle(round, turn);
      const bytes = bytesOf(round, handle);
      if (bytes > this.#messageBytes) {
        throw new OxoError(
          `the loss of round ${round} takes ${bytes} bytes, but the server's limit for a message ` +
            `is ${this.#messageBytes}`,
        );
      }
      room -= bytes;
      if (handles.length > 0 && room < 0) break;
      handles.push(handle);
      if (performance.now() > deadline) break;
    }
    return handles;
  }

  /**
   * The round's handle, chosen now unless it was chosen before the connection broke.
   * @param {number} round
   * @param {Message} turn
   */
  async #handle(round, { decision, clock }) {
    if (round === this.#chosenRound + 1) {
      const loss = await this.#adversary.choose({
        round, decision, clock, game: this.#game, random: this.#random, memory: this.#memory,
        opponent: this.#connection.accepted.learner,
      });
      this.#unreceived.set(round, this.#wrap(loss));
      this.#chosenRound = round;
    }
    const handle = this.#unreceived.get(round);
    if (!handle) throw new OxoError(`the player asked for round ${round} out of turn`);
    return handle;
  }

  /**
   * @param {Awaited<ReturnType<Adversary["choose"]>>} loss
   * @returns {Message}
   */
  #wrap(loss) {
    if (loss instanceof Loss) return { described: loss.message };
    const wrapped = typeof loss === "function" ? opaque(loss) : loss;
    if (!(wrapped instanceof Opaque)) {
      throw new TypeError(`choose must return a Loss, an Opaque or a function, not ${typeof loss}`);
    }
    if (!this.#ids.has(loss)) this.#ids.set(loss, this.#opaque.push(wrapped) - 1);
    return { opaque: { id: this.#ids.get(loss), hasGradient: Boolean(wrapped.gradients) } };
  }

  /** @param {Message} request */
  async #evaluate(request) {
    const { dim } = this.#game;
    const count = request.points.length / dim;
    // Each call gets a copy, since the same points go to other losses.
    const points = () => chunks(request.points, dim);
    const values = [];
    const gradients = [];
    for (const id of request.ids) {
      const loss = this.#opaque[Number(id)];
      if (!loss) throw new OxoError(`the player asked about opaque handle ${id}, which was not sent`);
      values.push(sized("values", await loss.values(points()), count));
      if (!request.gradients || !loss.gradients) continue;
      for (const row of await loss.gradients(points())) gradients.push(sized("gradient", row, dim));
    }
    return { values: values.flat(), gradients: gradients.flat() };
  }
}

/**
 * @param {string} what
 * @param {ArrayLike<number>} answer
 * @param {number} length
 */
function sized(what, answer, length) {
  const vector = asVector(`an opaque loss's ${what}`, answer);
  if (vector.length === length) return vector;
  throw new RangeError(`an opaque loss's ${what} must be ${length} numbers, not ${vector.length}`);
}
