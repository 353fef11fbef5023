// The learner's side of a match, whichever side dialled. See learner.proto.
import { OxoError } from "./errors.js";
import { readGame } from "./game.js";
import { Oracle } from "./learner.js";
import { anyNoise, asNoise, readNoise } from "./noise.js";
import { readResult } from "./result.js";
import { PROTOCOL_VERSION, enumName, service } from "./wire.js";

/** @import { Learner, Query } from "./learner.js" */
/** @import { MatchConnection, Side } from "./stream.js" */
/** @import { Message } from "./wire.js" */

const FEEDBACKS = ["bandit", "values", "gradients", "quantum", "hessians"];

/**
 * The number of the learner's feedback in learner.proto.
 * @param {Learner} learner
 */
export function feedbackNumber({ feedback }) {
  if (FEEDBACKS.includes(feedback)) return FEEDBACKS.indexOf(feedback) + 1;
  throw new TypeError(`unknown feedback "${feedback}"; choose from ${FEEDBACKS.join(", ")}`);
}

/**
 * @param {Learner} learner
 * @param {boolean} [assigned] Whether the match is a competition's, which has the organiser's noise.
 * @returns {Side}
 */
export function learnerSide(learner, assigned = false) {
  const { name, queriesPerRound } = learner;
  const feedback = feedbackNumber(learner);
  const asked = asNoise(learner.noise);
  const noise = anyNoise(asked) && !assigned ? asked : undefined;
  return {
    service: "Learner",
    method: "Learn",
    hello: ({ adversary, dim, rounds, seed, assignment }) => ({
      hello: {
        protocolVersion: PROTOCOL_VERSION, name, feedback, queriesPerRound, noise,
        adversary, dim, rounds, seed: seed?.toString(), assignment,
      },
    }),
    async run(connection, seed) {
      const { match, feedback, queriesPerRound, learnerSeed, adversary } = connection.accepted;
      if (noise && !connection.accepted.noise) {
        throw new OxoError(
          "the server does not simulate the noise that was asked for; it needs a later release",
        );
      }
      const referee = new RemoteReferee(connection);
      try {
        await learner.run(new Oracle({
          game: readGame(match.game),
          feedback: enumName("FEEDBACK", feedback),
          queriesPerRound: Number(queriesPerRound),
          seed: BigInt(learnerSeed ?? seed),
          opponent: adversary,
          noise: readNoise(connection.accepted),
        }, referee));
        await referee.finish();
      } catch (error) {
        if (!referee.result) throw error;
      }
      return readResult(/** @type {Message} */ (referee.result));
    },
  };
}

/**
 * @param {Message} answer
 * @returns {number[]}
 */
const numbersOf = ({ values, gradients, hessians }) => values.concat(gradients, hessians);

/** A Referee at the other end of a connection. */
class RemoteReferee {
  #connection;
  #sequence = 0;
  #pending = false;
  /** @type {Message | undefined} */
  result;

  /** @param {MatchConnection} connection */
  constructor(connection) {
    this.#connection = connection;
    this.clock = connection.accepted.match.clock;
  }

  /**
   * @param {number} round
   * @param {number[]} point
   * @param {Query[]} queries
   */
  async decide(round, point, queries) {
    const outcome = await this.#exchange({ decision: { round, point, queries } }, "outcome");
    const answers = outcome.answers.map(numbersOf);
    // A server of release 0.1 ignores the queries in a decision.
    for (const query of queries.slice(answers.length)) answers.push(await this.ask(query));
    return { loss: outcome.loss, answers };
  }

  /** @param {Query} query */
  async ask(query) {
    return numbersOf(await this.#exchange({ query }, "answer"));
  }

  async finish() {
    if (this.#pending) throw new TypeError("run ended with a call pending; await each call");
    await this.#exchange({ finish: {} }, "result");
  }

  /**
   * Returns the field `due` of the reply. Throws if the result comes.
   * @param {Message} fields
   * @param {string} due
   * @returns {Promise<Message>}
   */
  async #exchange(fields, due) {
    const message = { ...fields, sequence: this.#sequence + 1 };
    const bytes = service("Player").Learn.requestSerialize(message).length;
    const limit = this.#connection.messageBytes;
    if (bytes > limit) {
      throw new OxoError(
        `this message takes ${bytes} bytes, but the server's limit is ${limit}; ask for fewer ` +
          "points at once",
      );
    }
    this.#sequence++;
    while (!this.result) {
      this.#connection.send(message);
      this.#pending = true;
      const reply = await this.#connection.receive().finally(() => (this.#pending = false));
      // The match was resumed, and the message may have been lost.
      if (reply.accepted) continue;
      this.result = reply.result;
      if (this.result) break;
      if (!reply[due]) throw new OxoError(`the referee sent ${reply.kind} when ${due} was due`);
      this.clock = reply[due].clock;
      return reply[due];
    }
    throw new OxoError("the match is over");
  }
}
