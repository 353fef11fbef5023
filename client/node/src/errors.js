// What the SDK throws. A forfeit is not an error: it is a result with a verdict.

/** The base of the SDK's own errors. */
export class OxoError extends Error {
  name = this.constructor.name;
}

/** The server could not be reached, or a broken match could not be resumed in time. */
export class ConnectionLost extends OxoError {}

/** The server would not start a match or answer a call. */
export class Refused extends OxoError {
  /**
   * @param {string} code "invalid", "unauthenticated", "denied", "not_found", "limit", "busy" or
   *   "unavailable".
   * @param {string} reason
   */
  constructor(code, reason) {
    super(`refused (${code}): ${reason}`);
    this.code = code;
    this.reason = reason;
    /** Whether a later try may succeed. */
    this.temporary = code === "busy" || code === "unavailable";
    /** Whether a competition's organiser has disqualified the caller. */
    this.disqualified = code === "denied" && reason.includes("disqualified");
  }
}

/** `compete` forfeited a practice match, and so spent no entry. */
export class RehearsalFailed extends OxoError {
  /**
   * @param {string} gameName
   * @param {import("./result.js").Result} result
   * @param {string} verdict
   */
  constructor(gameName, result, verdict) {
    super(`the rehearsal of ${gameName} failed, so no entry was spent: ${verdict}`);
    this.gameName = gameName;
    this.result = result;
  }
}
