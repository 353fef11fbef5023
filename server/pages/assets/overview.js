// The front page: the leaderboards, and the matches that are running or newest.
import { barScale } from './bars.js';
import { badge, card, el, link, table, tiles, userText } from './dom.js';
import { countText, scoreText, timeText } from './format.js';
import { entrantLink, matchTable } from './match_list.js';

/**
 * @param {Standing} standing
 * @returns {Estimate}
 */
function estimateOf(standing) {
  return { y: standing.score, low: standing.score_low, high: standing.score_high };
}

/**
 * @param {Standing[]} standings
 * @returns {HTMLElement}
 */
function standingsTable(standings) {
  if (standings.length === 0) return el('p.note', 'Nobody has played yet.');
  // A forfeit's score would squeeze all the others into one spot.
  const clean = standings.filter(({ played, required, forfeits }) => played === required && !forfeits);
  const bar = barScale((clean.length > 0 ? clean : standings).map(estimateOf));
  return table([
    {
      title: 'Rank',
      style: '.rank',
      cell: ({ rank, played, required }) =>
        el(rank === 1 && played === required ? 'span.place.first' : 'span.place', String(rank)),
    },
    { title: 'Entrant', style: '.name', cell: ({ entrant }) => entrantLink(entrant) },
    { title: 'Score', style: '.number.score', cell: ({ score }) => scoreText(score) },
    {
      title: '95% interval',
      style: '.number.range.wide',
      cell: ({ score_low: low, score_high: high }) =>
        el('span.note', low === null ? '–' : `${scoreText(low)} to ${scoreText(high)}`),
    },
    { title: '', style: '.interval.wide', cell: (standing) => bar(estimateOf(standing)) },
    {
      title: 'Played',
      style: '.number.count',
      cell: ({ played, required }) => (played === required
        ? `${played}/${required}` : badge(`${played}/${required}`, 'incomplete')),
    },
    {
      title: 'Forfeits',
      style: '.number.count',
      cell: ({ forfeits }) => (forfeits > 0 ? badge(countText(forfeits), 'forfeited') : '0'),
    },
  ], standings);
}

/**
 * @param {Leaderboard} leaderboard
 * @returns {HTMLElement}
 */
function leaderboardCard({ track, feedback, standings }) {
  const [title, aim] = track === 'adversary'
    ? ['Adversaries', 'forced on the house learners: higher is better']
    : [`Learners with ${feedback} feedback`, 'suffered against the house: lower is better'];
  const element = card(title, `Scored by the regret ${aim}. Complete entries rank first.`,
    standingsTable(standings));
  element.classList.add('leaderboard');
  return element;
}

/**
 * @param {Competition | null} competition
 * @returns {HTMLElement[]}
 */
function overviewHeading(competition) {
  if (!competition) return [el('div.heading', el('h1', 'Overview'))];
  const { name, state, opens, closes } = competition;
  const lines = [
    opens && state === 'upcoming' && `Opens ${timeText(opens)}.`,
    closes && `${state === 'closed' ? 'Closed' : 'Closes'} ${timeText(closes)}.`,
    state === 'closed' ? 'The seeds are public.' : 'The seeds stay secret until it closes.',
  ];
  return [el('div.heading', el('h1', userText(name)), badge(state)),
    el('p.lead', lines.filter(Boolean).join(' '))];
}

/**
 * @param {Source} source
 * @returns {Promise<View>}
 */
export async function overviewView(source) {
  const data = await Promise.all([source.status(), source.standings(),
    source.matches({ status: 'running', limit: '10' }), source.matches({ limit: '10' })]);
  const [{ matches: counts, rounds }, { competition, leaderboards }, running, newest] = data;
  /**
   * @param {string} title
   * @param {MatchesDocument} page
   * @param {string} status
   */
  const listCard = (title, page, status) => card(title, null, matchTable(page.matches),
    page.next !== null && el('div.choices', link('/matches', { status }, 'See all')));
  return {
    data,
    draw: () => [
      ...overviewHeading(competition),
      tiles([['Running', countText(counts.running)], ['Finished', countText(counts.finished)],
        ['Forfeited', countText(counts.forfeited)], ['Aborted', countText(counts.aborted)],
        ['Rounds played', countText(rounds)]]),
      ...leaderboards.map(leaderboardCard),
      running.matches.length > 0 && listCard('Running now', running, 'running'),
      listCard('Newest matches', newest, ''),
    ],
  };
}
