// The front page: the leaderboards, and the matches that are running or newest.
import { badge, card, el, link, tiles, userText } from './dom.js';
import { countText, timeText } from './format.js';
import { crossTableCard, leaderboardCard } from './leaderboard.js';
import { matchTable } from './match_list.js';

/**
 * @param {StandingsDocument} standings
 * @param {Phase | undefined} phase The one that is shown, if the competition has phases.
 * @returns {(HTMLElement | false)[]}
 */
function overviewHeading({ competition, phases = [] }, phase) {
  if (!competition) return [el('div.heading', el('h1', 'Overview'))];
  const { state, opens, closes } = phase ?? competition;
  const lines = [
    opens && state === 'upcoming' && `Opens ${timeText(opens)}.`,
    closes && `${state === 'closed' ? 'Closed' : 'Closes'} ${timeText(closes)}.`,
    state === 'closed' ? 'The seeds are public.' : `The seeds stay secret until the ${phase ? 'phase' : 'competition'} closes.`,
  ];
  const choices = phases.map(({ name }) => {
    const anchor = link('/overview', { phase: name }, name);
    if (name === phase?.name) anchor.ariaCurrent = 'true';
    return anchor;
  });
  return [
    el('div.heading', el('h1', userText(competition.name)), badge(state)),
    el('p.lead', el('span.wide', 'Learners pick points, adversaries pick losses, and regret is the score. '),
      `${lines.filter(Boolean).join(' ')} `, link('/rules', {}, 'Rules, and how to enter')),
    choices.length > 1 && el('div.choices', ...choices),
  ];
}

/**
 * @param {Source} source
 * @param {Record<string, string>} query
 * @returns {Promise<View>}
 */
export async function overviewView(source, { phase: asked = '' }) {
  const data = await Promise.all([source.status(), asked ? source.phase(asked) : source.standings(),
    source.matches({ status: 'running', limit: '10' }), source.matches({ limit: '10' })]);
  const [{ matches: counts, rounds }, standings, running, newest] = data;
  const { leaderboards, cross_tables: crossTables = [], disqualified = [] } = standings;
  const phase = standings.phases?.find(({ name }) => name === standings.phase);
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
      ...overviewHeading(standings, phase),
      ...leaderboards.map((leaderboard) => leaderboardCard(leaderboard, !!phase?.league)),
      ...crossTables.map(crossTableCard),
      disqualified.length > 0 && card('Disqualified', null, ...disqualified.map(({ entrant, reason }) =>
        el('p', userText(entrant), reason && el('span.note', ': ', userText(reason))))),
      tiles([['Running', countText(counts.running)], ['Finished', countText(counts.finished)],
        ['Forfeited', countText(counts.forfeited)], ['Aborted', countText(counts.aborted)],
        ['Rounds played', countText(rounds)]]),
      running.matches.length > 0 && listCard('Running now', running, 'running'),
      listCard('Newest matches', newest, ''),
    ],
  };
}
