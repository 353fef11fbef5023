// Leaderboards, and a league's cross tables.
import { barColumn } from './bars.js';
import { badge, card, el, table, userText } from './dom.js';
import { countText, figureText, scoreText } from './format.js';
import { entrantLink } from './match_list.js';

/**
 * @param {{feedback: string | null}} board
 * @returns {string}
 */
export function boardTitle({ feedback }) {
  return feedback ? `Learners with ${feedback} feedback` : 'Adversaries';
}

/**
 * The columns that a leaderboard and an entrant's list of entries share.
 * @template {Omit<Standing, 'rank' | 'entrant'>} Row
 * @param {Row[]} rows
 * @returns {Column<Row>[]}
 */
export function scoreColumns(rows) {
  /** @type {Column<Row>} */
  const range = {
    title: '95% interval',
    style: '.number.range.wide',
    cell: ({ score_low: low, score_high: high }) =>
      el('span.note', low === null ? '–' : `${scoreText(low)} to ${scoreText(high)}`),
  };
  return [
    { title: 'Score', style: '.number.score', cell: ({ score }) => scoreText(score) },
    ...(rows.some((row) => row.score_low !== null) ? [range] : []),
    barColumn(rows, (row) => ({ y: row.score, low: row.score_low, high: row.score_high }), '.wide'),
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
  ];
}

/**
 * The entrants in order of rank, with each baseline where its score would place it.
 * @param {Leaderboard} leaderboard
 * @returns {Standing[]}
 */
function withBaselines({ track, standings, baselines }) {
  const sign = track === 'adversary' ? -1 : 1;
  const rows = [...standings];
  for (const house of baselines) {
    const below = rows.findIndex((row) =>
      row.played < row.required || sign * row.score > sign * house.score);
    rows.splice(below < 0 ? rows.length : below, 0, house);
  }
  return rows;
}

/**
 * @param {Leaderboard} leaderboard
 * @param {boolean} league
 * @returns {HTMLElement}
 */
export function leaderboardCard(leaderboard, league) {
  const aims = league
    ? { adversary: 'least regret forced on any learner: higher', learner: 'worst pairing: lower' }
    : {
      adversary: 'regret forced on the house learners: higher',
      learner: 'regret suffered against the house: lower',
    };
  const rows = withBaselines(leaderboard);
  const element = card(boardTitle(leaderboard),
    `Scored by the ${aims[leaderboard.track]} is better. Complete entries rank first.`,
    rows.length === 0 ? el('p.note', 'Nobody has played yet.') : table([
      {
        title: 'Rank',
        style: '.rank',
        cell: ({ rank, played, required }) => (rank === 0 ? badge('house')
          : el(rank === 1 && played === required ? 'span.place.first' : 'span.place', String(rank))),
      },
      {
        title: 'Entrant',
        style: '.name',
        cell: ({ rank, entrant }) => (rank === 0 ? el('span.note', userText(entrant)) : entrantLink(entrant)),
      },
      ...scoreColumns(rows),
    ], rows));
  element.classList.add('leaderboard');
  return element;
}

/**
 * @param {LeaguePlayer} player
 * @returns {HTMLElement}
 */
function playerLabel({ name, feedback, house, counts }) {
  const remarks = [house && 'house', feedback, !counts && 'pairings unplayed'].filter(Boolean);
  return el('span', house ? userText(name) : entrantLink(name),
    remarks.length > 0 && el('small', remarks.join(', ')));
}

/**
 * @param {CrossCell} cell
 * @returns {HTMLElement}
 */
function crossCell({ regret, learner_forfeits: byLearner, adversary_forfeits: byAdversary }) {
  return el('span', (regret !== null || byLearner + byAdversary === 0) && figureText(regret, 3),
    byLearner > 0 && el('small.forfeit', 'learner forfeited'),
    byAdversary > 0 && el('small.forfeit', 'adversary forfeited'));
}

/**
 * @param {string} low The regret that the best adversary forces.
 * @param {string} high The regret that the best learner allows.
 * @returns {HTMLElement}
 */
function valueLine(low, high) {
  const value = low === high
    ? ['is ', el('strong', low),
      ': one adversary forces that on every learner, and one learner holds every adversary to it.']
    : ['lies between ', el('strong', low), ', which one adversary forces on every learner, and ',
      el('strong', high), ', to which one learner holds every adversary.'];
  return el('p.bracket', 'Among these players, the game’s value ', ...value);
}

/**
 * @param {CrossTable} cross
 * @returns {HTMLElement}
 */
export function crossTableCard({ game, learners, adversaries, cells, value_low: low, value_high: high }) {
  const element = card(`Cross table: ${game}`,
    'The mean regret of each learner, in the rows, against each adversary.',
    low !== null && high !== null && valueLine(figureText(low), figureText(high)),
    table([
      { title: 'Learner', style: '.name', cell: (row) => playerLabel(learners[row]) },
      ...adversaries.map((adversary, column) => ({
        title: playerLabel(adversary),
        style: '.number',
        cell: (/** @type {number} */ row) => crossCell(cells[row][column]),
      })),
    ], [...learners.keys()]));
  element.classList.add('cross');
  return element;
}
