// Lists of matches.
import { badge, card, el, link, table, userText } from './dom.js';
import { countText, figureText, scoreText, timeText } from './format.js';

const PAGE_SIZE = 50;

/**
 * @param {string} entrant
 * @returns {HTMLElement}
 */
export function entrantLink(entrant) {
  return entrant.startsWith('house:') ? el('span.note', userText(entrant))
    : link('/entrant', { name: entrant }, userText(entrant));
}

/**
 * @param {MatchRow} match
 * @returns {string}
 */
export function roundsText({ rounds, planned_rounds: planned }) {
  return rounds === planned ? countText(rounds) : `${countText(rounds)} of ${countText(planned)}`;
}

/**
 * @param {MatchRow[]} matches
 * @returns {HTMLElement}
 */
export function matchTable(matches) {
  if (matches.length === 0) return el('p.note', 'No matches.');
  /** @type {Column<MatchRow>[]} */
  const columns = [
    {
      title: 'Learner against adversary',
      style: '.name',
      cell: (match) => link('/match', { id: match.match_id },
        userText(match.learner), el('span.note', ' against '), userText(match.adversary)),
    },
    { title: 'Status', cell: (match) => badge(match.status) },
    { title: 'n', style: '.number.wide', cell: (match) => countText(match.dim) },
    { title: 'Rounds', style: '.number.wide', cell: roundsText },
    { title: 'Regret', style: '.number', cell: (match) => figureText(match.regret) },
  ];
  if (matches.some((match) => match.entrant)) {
    // A player names itself, but its entrant is the holder of the token.
    columns.push(
      { title: 'Entrant', style: '.name.wide', cell: ({ entrant }) => entrant && entrantLink(entrant) },
      { title: 'Score', style: '.number.wide', cell: (match) => scoreText(match.score) });
  }
  columns.push(
    { title: 'Started', style: '.time.number.wide', cell: (match) => timeText(match.started) });
  return table(columns, matches);
}

/**
 * @param {Source} source
 * @param {Record<string, string>} query
 * @returns {Promise<View>}
 */
export async function matchListView(source, { entrant = '', status = '', before = '' }) {
  const page = await source.matches({ entrant, status, before, limit: String(PAGE_SIZE) });
  /** @param {string} choice */
  const filter = (choice) => {
    const anchor = link('/matches', { entrant, status: choice }, choice || 'all');
    if (choice === status) anchor.ariaCurrent = 'true';
    return anchor;
  };
  return {
    data: page,
    draw: () => [
      el('div.heading', el('h1', 'Matches', entrant && ' of ', entrant && userText(entrant))),
      el('div.choices', ...['', 'running', 'finished', 'forfeited', 'aborted'].map(filter)),
      card(before ? 'Older matches' : 'Newest first', null, matchTable(page.matches),
        el('div.choices',
          before && link('/matches', { entrant, status }, 'Newest'),
          page.next !== null
            && link('/matches', { entrant, status, before: String(page.next) }, 'Older'))),
    ],
  };
}
