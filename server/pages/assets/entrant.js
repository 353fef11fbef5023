// The page of one entrant: its entries over time, and its score against each opponent.
import { barColumn } from './bars.js';
import { badge, card, el, link, table, userText } from './dom.js';
import { countText, scoreText, timeText } from './format.js';
import { boardTitle, scoreColumns } from './leaderboard.js';
import { matchTable } from './match_list.js';

/**
 * @param {PairingScore[]} pairings
 * @returns {HTMLElement}
 */
function pairingsTable(pairings) {
  return table([
    { title: 'Game', cell: ({ game }) => game },
    { title: 'Opponent', style: '.name', cell: ({ opponent }) => userText(opponent) },
    { title: 'Score', style: '.number', cell: ({ score }) => (score === null ? 'void' : scoreText(score)) },
    barColumn(pairings, ({ score }) => ({ y: score ?? 0, low: null, high: null }), '.wide'),
    { title: 'Played', style: '.number', cell: ({ played }) => countText(played) },
    { title: 'Forfeits', style: '.number', cell: ({ forfeits }) => countText(forfeits) },
  ], pairings);
}

/**
 * @param {EntrantStanding} standing
 * @returns {HTMLElement}
 */
function entriesCard(standing) {
  const { phase, league, rank, of, entry: counted, entries } = standing;
  const shown = entries.find(({ entry }) => entry === counted) ?? entries[0];
  const element = card(boardTitle(standing) + (phase ? `: ${phase}` : ''),
    `Rank ${rank} of ${of}, with a score of ${scoreText(shown.score)}.`,
    !league && el('div.history', el('h3', 'Entries'), table([
      { title: 'Entry', cell: ({ entry }) => el('span', `${entry} `, entry === counted && badge('counts', 'open')) },
      { title: 'Last match', style: '.time.wide', cell: ({ ended }) => timeText(ended) },
      ...scoreColumns(entries),
    ], entries)),
    el('div.pairings', el('h3', league ? 'Against each opponent' : `Entry ${counted} against each opponent`),
      pairingsTable(shown.pairings)));
  element.classList.add('entries');
  return element;
}

/**
 * @param {Source} source
 * @param {Record<string, string>} query
 * @returns {Promise<View>}
 */
export async function entrantView(source, { name = '' }) {
  const data = await Promise.all([source.entrant(name), source.matches({ entrant: name, limit: '10' })]);
  const [{ standings }, page] = data;
  return {
    data,
    draw: () => [
      el('div.heading', el('h1', userText(name))),
      standings.length === 0 && el('p.lead', 'On no leaderboard.'),
      ...[...standings].reverse().map(entriesCard),
      card('Newest matches', null, matchTable(page.matches),
        page.next !== null && el('div.choices', link('/matches', { entrant: name }, 'See all'))),
    ],
  };
}
