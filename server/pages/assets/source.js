// Where the page gets its data: the server's API, or the snapshot inside a report.
import { withQuery } from './dom.js';

/**
 * @param {string} path Relative, so that the page also works under a proxy's prefix.
 * @returns {Promise<any>}
 */
async function askServer(path) {
  const response = await fetch(`api/v1/${path}`, { signal: AbortSignal.timeout(20000) })
    .catch(() => {
      throw new Error('the server does not answer');
    });
  if (response.ok) return response.json();
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.error ?? `the server answered ${response.status}`);
}

/** @returns {Source} */
export function liveSource() {
  return {
    status: () => askServer('status'),
    standings: () => askServer('standings'),
    phase: (phase) => askServer(withQuery('standings', { phase })),
    rules: () => askServer('rules'),
    entrant: (name) => askServer(withQuery('entrant', { name })),
    rounds: (id) => askServer(`matches/${encodeURIComponent(id)}/rounds`),
    matches: (query) => askServer(withQuery('matches', query)),
    match: (id) => askServer(`matches/${encodeURIComponent(id)}`),
  };
}

/**
 * @param {Snapshot} snapshot
 * @returns {Source}
 */
export function snapshotSource(snapshot) {
  return {
    status: async () => snapshot.status,
    standings: async () => snapshot.standings,
    phase: async (name) => snapshot.other_phases.find(({ phase }) => phase === name) ?? snapshot.standings,
    rules: async () => snapshot.rules,
    entrant: async (name) =>
      ({ standings: snapshot.entrants.standings.filter(({ entrant }) => entrant === name) }),
    async matches({ limit, before, status, entrant }) {
      const found = snapshot.matches.filter((match) => (!before || match.number < Number(before))
        && (!status || match.status === status) && (!entrant || match.entrant === entrant));
      const matches = found.slice(0, Number(limit));
      const more = found.length > matches.length;
      return { matches, next: more ? matches[matches.length - 1].number : null };
    },
    async match(id) {
      const match = snapshot.matches.find((each) => each.match_id === id);
      if (!match) throw new Error(`this report has no match '${id}'`);
      return match;
    },
  };
}
