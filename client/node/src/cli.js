// A ready command line for a script that defines an adversary or a learner.
import { accessSync, constants, readFileSync, statSync } from "node:fs";
import { basename } from "node:path";
import { parseArgs } from "node:util";

import { ask, rules, standings } from "./arena.js";
import { DEFAULT_SERVER } from "./connection.js";
import { learn, play } from "./dial.js";
import { Entrant } from "./entrant.js";
import { OxoError, Refused, RehearsalFailed } from "./errors.js";
import { isLearner } from "./learner.js";
import { serve } from "./listener.js";
import { summary, toJson } from "./result.js";

/** @import { Adversary } from "./adversary.js" */
/** @import { Server } from "./connection.js" */
/** @import { Learner } from "./learner.js" */
/** @import { Result } from "./result.js" */

// How long matches have to resign after Ctrl-C.
const RESIGN_SECONDS = 3;
const DIAL = { server: "HOST:PORT", token: "TOKEN", ca: "FILE", tls: "", insecure: "", json: "" };

/**
 * Each command's flags, with what each takes. A switch takes "".
 * @param {Adversary | Learner} entry
 */
function commandsOf(entry) {
  const opponent = isLearner(entry) ? "adversary" : "learner";
  return new Map(Object.entries(/** @type {Record<string, Record<string, string>>} */ ({
    connect: { [opponent]: "SPEC", dim: "N", rounds: "N", seed: "N", ...DIAL },
    serve: { listen: "HOST:PORT", json: "" },
    rules: DIAL,
    practise: { "at-once": "N", ...DIAL },
    compete: { new: "", "at-once": "N", ...DIAL },
  })));
}

/**
 * @param {string} program
 * @param {Adversary | Learner} entry
 */
function usage(program, entry) {
  const lines = [...commandsOf(entry)].map(([command, flags]) => {
    const words = Object.entries(flags).map(([flag, takes]) => `[${`--${flag} ${takes}`.trim()}]`);
    return `usage: ${program} ${command} ${words.join(" ")}`;
  });
  return `${lines.join("\n")}\nOXO_TOKEN keeps the token out of the process list.`;
}

/** @param {string} path */
function checkCertificates(path) {
  accessSync(path, constants.R_OK);
  const stats = statSync(path);
  // A pipe can be read only once.
  if (stats.isDirectory() || (stats.isFile() && !readFileSync(path).includes("CERTIFICATE-----"))) {
    throw new Error(`${path} holds no certificate in PEM form`);
  }
}

/**
 * @param {Adversary | Learner} entry
 * @param {string[]} argv
 * @returns {Record<string, any>}
 */
function parse(entry, [command, ...args]) {
  const flags = commandsOf(entry).get(command);
  if (!flags) {
    throw new OxoError("the command must be connect, serve, rules, practise or compete; see --help");
  }
  if (command === "connect" && !isLearner(entry) && !entry.game) {
    throw new OxoError(`${entry.name} has no game of its own, so it can only practise or compete`);
  }
  /** @type {Record<string, {type: "string" | "boolean"}>} */
  const options = {};
  for (const [flag, takes] of Object.entries(flags)) {
    options[flag] = { type: takes ? "string" : "boolean" };
  }
  try {
    const { values } = parseArgs({ args, options });
    for (const [flag, value] of Object.entries(values)) {
      if (flag === "ca") checkCertificates(String(value));
      if (flag === "server" && /^https?:\/\//.test(String(value))) {
        throw new Error(`"${value}" is not an address; write HOST:PORT`);
      }
      if (flags[flag] === "N" && !/^\d+$/.test(String(value))) {
        throw new Error(`--${flag} must be a whole number, not "${value}"`);
      }
    }
    for (const [flag, bits] of Object.entries({ dim: 31, rounds: 53 })) {
      if (Number(values[flag]) >= 2 ** bits) throw new Error(`--${flag} ${values[flag]} is too large`);
    }
    const token = values.token ?? process.env.OXO_TOKEN;
    if (/[^ -~]/.test(String(token).trim())) {
      throw new Error("the token holds a character that no token has, such as a curly quote; copy it again");
    }
    return { command, ...values, token };
  } catch (error) {
    throw new OxoError(/** @type {Error} */ (error).message);
  }
}

/**
 * Others' names and messages must not drive the terminal.
 * @param {string} text
 */
const printable = (text) => text.trimEnd().replace(/[^\P{C}\n]/gu, "?");

/**
 * @param {Server} server
 * @param {string} phase
 * @param {boolean} json
 */
async function printStandings(server, phase, json) {
  if (phase) {
    const { text } = await ask(server, "GetStandings", { phase });
    return (json ? console.error : console.log)(`\n${printable(text)}`);
  }
  // A competition of version 1 has no phases, and its server may send no text.
  for (const board of json ? [] : await standings(server)) {
    const title = `${board.competition}: ${board.track} track ${board.feedback ?? ""}`;
    console.log(`\n${printable(title.trim())}`);
    for (const { rank, score, played, required, entrant } of board.standings) {
      const figures = [`${rank}`.padStart(4), (score?.toFixed(4).replace("-0.0000", "0.0000") ?? "-").padStart(9),
        `${played}`.padStart(4) + `/${required}`.padEnd(5)];
      console.log(`${figures.join(" ")} ${printable(entrant)}`);
    }
  }
}

/**
 * @param {Adversary | Learner} entry
 * @param {Record<string, any>} flags
 * @returns {Promise<boolean>} Whether all went well.
 */
async function run(entry, flags) {
  /** @param {Result} result */
  const onResult = (result, label = "") => console.log(flags.json
    ? toJson(result)
    : printable([label + summary(result), ...result.warnings].join("\nwarning: ")));
  if (flags.command === "serve") {
    const listener = await serve(entry, flags.listen, { onResult });
    process.once("SIGTERM", listener.stop);
    console.error(`listening on ${listener.address}`);
    return true;
  }
  const { server: address = DEFAULT_SERVER, token, ca } = flags;
  const server = { address, token, ca, tls: flags.insecure ? false : flags.tls };
  if (flags.command === "rules") {
    console.log(printable(await rules(server)));
    return true;
  }
  if (flags.command !== "connect") {
    /** @param {string} text */
    const onNote = (text) => console.error(printable(text));
    const options = { new: flags.new, atOnce: Number(flags["at-once"] ?? 0), onNote };
    const entrant = new Entrant(entry, server, options, (label, result) => onResult(result, `${label}: `));
    await runEntrant(entrant, flags.command);
    if (flags.command === "compete") await printStandings(server, entrant.phase, flags.json);
    return !entrant.failed;
  }
  const match = {
    dim: Number(flags.dim ?? 0),
    rounds: Number(flags.rounds ?? 0),
    seed: flags.seed && BigInt(flags.seed),
  };
  const result = await (isLearner(entry)
    ? learn(entry, server, { ...match, adversary: flags.adversary })
    : play(entry, server, { ...match, learner: flags.learner }));
  onResult(result);
  return result.status === "finished";
}

/**
 * Runs the command. Ctrl-C ends the process, and says what that cost.
 * @param {Entrant} entrant
 * @param {"practise" | "compete"} command
 */
async function runEntrant(entrant, command) {
  let exiting;
  const interrupt = () => {
    exiting = entrant.interrupt(RESIGN_SECONDS).then((count) => {
      console.error(count
        ? `interrupted: ${count} running matches are forfeited`
        : "interrupted: no ranked match was running, so nothing is forfeited");
      process.exit(130);
    });
  };
  process.once("SIGINT", interrupt);
  try {
    await entrant[command]();
  } finally {
    process.off("SIGINT", interrupt);
    await exiting;
  }
}

/**
 * Runs `connect`, `serve`, `rules`, `practise` or `compete`, as the command line says. Sets the exit
 * status to 0 if all went well, 1 after a forfeit, an unfinished match or a disqualification, and 2
 * after any other refusal or bad usage.
 * @param {Adversary | Learner} entry
 * @param {string[]} [argv]
 */
export async function main(entry, argv = process.argv.slice(2)) {
  const program = basename(process.argv[1] ?? entry.name);
  if (argv.includes("--help") || argv.includes("-h")) return console.log(usage(program, entry));
  try {
    process.exitCode = (await run(entry, parse(entry, argv))) ? 0 : 1;
  } catch (error) {
    if (!(error instanceof OxoError)) throw error;
    console.error(`${program}: ${printable(error.message.replace(/\s+/g, " "))}`);
    const lost = error instanceof RehearsalFailed || (error instanceof Refused && error.disqualified);
    process.exitCode = lost ? 1 : 2;
  }
}
