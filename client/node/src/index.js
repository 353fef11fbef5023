// Write adversaries and learners for OXO, the game server for online convex optimisation.
export { assignments, rules, standings } from "./arena.js";
export { main } from "./cli.js";
export { learn, play } from "./dial.js";
export { compete, practise } from "./entrant.js";
export { ConnectionLost, OxoError, Refused, RehearsalFailed } from "./errors.js";
export { centre, project } from "./game.js";
export { serve } from "./listener.js";
export {
  Loss, Opaque, Sparse, abs, exp, hinge, huber, linear, logistic, maximum, negLog, opaque, quadratic,
  square,
} from "./loss.js";

/** @typedef {import("./adversary.js").Adversary} Adversary */
/** @typedef {import("./adversary.js").Clock} Clock */
/** @typedef {import("./adversary.js").Turn} Turn */
/** @typedef {import("./arena.js").Assignment} Assignment */
/** @typedef {import("./arena.js").Leaderboard} Leaderboard */
/** @typedef {import("./arena.js").Standing} Standing */
/** @typedef {import("./connection.js").Server} Server */
/** @typedef {import("./game.js").Game} Game */
/** @typedef {import("./game.js").Size} Size */
/** @typedef {import("./learner.js").Feedback} Feedback */
/** @typedef {import("./learner.js").Learner} Learner */
/** @typedef {import("./learner.js").Observation} Observation */
/** @typedef {import("./learner.js").Oracle} Oracle */
/** @typedef {import("./listener.js").Listener} Listener */
/** @typedef {import("./noise.js").QuantumNoise} QuantumNoise */
/** @typedef {import("./result.js").Result} Result */
/** @typedef {import("./result.js").Verdict} Verdict */
