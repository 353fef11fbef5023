// A ready command line for a script that defines an adversary or a learner.
import { accessSync, constants } from "node:fs";
import { basename } from "node:path";
import { parseArgs } from "node:util";

import { compete, standings } from "./arena.js";
import { DEFAULT_SERVER } from "./connection.js";
import { learn, play } from "./dial.js";
import { OxoError } from "./errors.js";
import { isLearner } from "./learner.js";
import { serve } from "./listener.js";
import { summary, toJson } from "./result.js";

/** @import { Adversary } from "./adversary.js" */
/** @import { Server } from "./connection.js" */
/** @import { Learner } from "./learner.js" */
/** @import { Result } from "./result.js" */

const DIAL = { server: "HOST:PORT", token: "TOKEN", ca: "FILE", tls: "", insecure: "", json: "" };

/**
 * Each command's flags, with what each takes. A switch takes "".
 * @param {Adversary | Learner} entry
 */
function commandsOf(entry) {
  const opponent = isLearner(entry) ? "adversary" : "learner";
  return new Map(Object.entries(/** @type {Record<string, Record<string, string>>} */ ({
    connect: { [opponent]: "SPEC", dim: "N", rounds: "N", seed: "N", ...DIAL },
    compete: DIAL,
    serve: { listen: "HOST:PORT", json: "" },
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

/**
 * @param {Adversary | Learner} entry
 * @param {string[]} argv
 * @returns {Record<string, any>}
 */
function parse(entry, [command, ...args]) {
  const flags = commandsOf(entry).get(command);
  if (!flags) throw new OxoError("the command must be connect, compete or serve; see --help");
  /** @type {Record<string, {type: "string" | "boolean"}>} */
  const options = {};
  for (const [flag, takes] of Object.entries(flags)) {
    options[flag] = { type: takes ? "string" : "boolean" };
  }
  try {
    const { values } = parseArgs({ args, options });
    for (const [flag, value] of Object.entries(values)) {
      if (flags[flag] === "FILE") accessSync(String(value), constants.R_OK);
      if (flags[flag] === "N" && !/^\d+$/.test(String(value))) {
        throw new Error(`--${flag} must be a whole number, not "${value}"`);
      }
    }
    return { command, token: process.env.OXO_TOKEN, ...values };
  } catch (error) {
    throw new OxoError(/** @type {Error} */ (error).message);
  }
}

/**
 * Others' names and messages must not drive the terminal.
 * @param {string} text
 */
const printable = (text) => text.replace(/\p{C}/gu, "?");

/** @param {Server} server */
async function printStandings(server) {
  for (const board of await standings(server)) {
    const title = `${board.competition}: ${board.track} track ${board.feedback ?? ""}`;
    console.log(`\n${printable(title.trim())}`);
    for (const { rank, score, played, required, entrant } of board.standings) {
      const figures = [`${rank}`.padStart(4), (score?.toFixed(4) ?? "-").padStart(9),
        `${played}`.padStart(4) + `/${required}`.padEnd(5)];
      console.log(`${figures.join(" ")} ${printable(entrant)}`);
    }
  }
}

/**
 * @param {Adversary | Learner} entry
 * @param {Record<string, any>} flags
 * @returns {Promise<Result[]>}
 */
async function run(entry, flags) {
  /** @param {Result} result */
  const onResult = (result) => console.log(flags.json ? toJson(result) : [
    summary(result), ...result.warnings.map((warning) => `warning: ${warning}`),
  ].map(printable).join("\n"));
  if (flags.command === "serve") {
    const listener = await serve(entry, flags.listen, { onResult });
    process.once("SIGTERM", listener.stop);
    console.error(`listening on ${listener.address}`);
    return [];
  }
  const { server: address = DEFAULT_SERVER, token, ca } = flags;
  const server = { address, token, ca, tls: flags.insecure ? false : flags.tls };
  if (flags.command === "compete") {
    const results = await compete(entry, server, { onResult });
    if (!flags.json) await printStandings(server);
    return results;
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
  return [result];
}

/**
 * Runs `connect`, `compete` or `serve`, as the command line says. Sets the exit status to 0 if every
 * match finished, 1 if one did not, and 2 after a refusal or bad usage.
 * @param {Adversary | Learner} entry
 * @param {string[]} [argv]
 */
export async function main(entry, argv = process.argv.slice(2)) {
  const program = basename(process.argv[1] ?? entry.name);
  if (argv.includes("--help") || argv.includes("-h")) return console.log(usage(program, entry));
  try {
    const results = await run(entry, parse(entry, argv));
    process.exitCode = Number(results.some((result) => result.status !== "finished"));
  } catch (error) {
    if (!(error instanceof OxoError)) throw error;
    console.error(`${program}: ${printable(error.message.replace(/\s+/g, " "))}`);
    process.exitCode = 2;
  }
}
