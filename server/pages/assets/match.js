// The page of one match.
import { badge, card, el, facts, link, tiles, userText } from './dom.js';
import { countText, figureText, pointText, scoreText, timeText } from './format.js';
import { entrantLink, roundsText } from './match_list.js';
import { plotView } from './plot.js';

const WITHHELD = 'withheld until the competition closes';

/**
 * A bound can be a thousand times the regret, and would flatten it. So the regret has a linear plot
 * to itself, and the two meet on logarithmic axes.
 * @param {MatchResult} result
 * @returns {HTMLElement}
 */
function curveCard({ curve }) {
  /**
   * @param {'regret' | 'regret_bound'} key
   * @returns {PlotPoint[]}
   */
  const points = (key) => curve.flatMap(({ round: x, [key]: y }) =>
    (y === null ? [] : [{ x, y, low: null, high: null }]));
  const regret = { label: 'regret', colour: 0, dashed: false, points: points('regret') };
  const bound = { label: 'bound', colour: 1, dashed: true, points: points('regret_bound') };
  const axes = { note: '', x_label: 'round', y_label: 'regret', log_x: false, log_y: false };
  return card('Regret curve', 'Each point is scored against the best fixed decision up to its round.',
    el('div.plots',
      plotView({ ...axes, title: 'On its own scale', series: [regret] }),
      bound.points.length > 0 && plotView(
        { ...axes, title: 'Against the bound', log_x: true, log_y: true, series: [regret, bound] })));
}

/**
 * @param {number | null} share
 * @returns {string | false}
 */
function percentText(share) {
  return share !== null && `${figureText(100 * share, 3)}%`;
}

/**
 * @param {MatchResult} result
 * @param {number} asset
 * @returns {string}
 */
function assetName({ assets }, asset) {
  return assets[asset] || `x${asset + 1}`;
}

/**
 * @param {MatchResult} result
 * @returns {HTMLElement}
 */
function wealthPlot(result) {
  /** @type {['learner' | 'uniform' | 'hold' | 'best_asset', string][]} */
  const lines = [['learner', 'learner'], ['uniform', 'equal weights, restored every round'],
    ['hold', 'equal weights, bought and held'],
    ['best_asset', `best asset (${assetName(result, result.best_asset ?? 0)})`]];
  const start = { round: 0, learner: 1, uniform: 1, hold: 1, best_asset: 1 };
  const series = lines.map(([key, label], colour) => ({
    label,
    colour,
    dashed: false,
    points: [start, ...result.wealth_curve]
      .map(({ round: x, [key]: y }) => ({ x, y, low: null, high: null })),
  }));
  return plotView({ title: 'Wealth against the baselines', note: '', x_label: 'round',
    y_label: 'wealth', log_x: false, log_y: true, series });
}

/**
 * @param {MatchResult} result
 * @returns {string} The largest weights first.
 */
function holdingsText(result) {
  const held = [...result.next_weights.entries()].filter(([, weight]) => Math.abs(weight) >= 5e-4)
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
    .map(([asset, weight]) => `${assetName(result, asset)} ${percentText(weight)}`);
  return held.slice(0, 8).join(', ') + (held.length > 8 ? `, and ${held.length - 8} more` : '');
}

/**
 * @param {MatchResult} result
 * @param {Game} game
 * @returns {HTMLElement}
 */
function portfolioCard(result, { fee, rounds_per_year: rate }) {
  const { annual_return: annual, sharpe_ratio: sharpe, best_asset: best, turnover } = result;
  const holdings = holdingsText(result);
  const fees = fee ? `after fees of ${percentText(fee)} a trade` : 'without fees';
  return card('Portfolio', `From a wealth of 1, ${fees}.`, el('div.plots',
    result.wealth_curve.length > 0 && wealthPlot(result),
    facts([
      ['Net wealth', figureText(result.net_wealth, 6)],
      ['Annual return', annual !== null
        && `${percentText(annual)}, at ${figureText(rate)} rounds a year`],
      ['Sharpe ratio', sharpe !== null && figureText(sharpe, 3)],
      ['Largest drawdown', percentText(result.max_drawdown)],
      ['Turnover', turnover !== null && `${percentText(turnover)} of the wealth a round`],
      ['Best asset', best !== null
        && userText(`${figureText(result.best_asset_wealth, 6)} (${assetName(result, best)})`)],
      ['Next weights', holdings && userText(holdings)],
    ])));
}

/**
 * @param {MatchDocument} match
 * @param {MatchResult} result
 * @returns {HTMLElement}
 */
function resultTiles(match, { regret, regret_bound: bound, queries, rounds, qubits, backends }) {
  const share = bound && regret !== null && regret > 0
    ? `regret is ${figureText(100 * regret / bound, 2)}% of it` : '';
  return tiles([
    ['Regret', figureText(regret), match.score === null ? '' : `score ${scoreText(match.score)}`],
    ['Bound', figureText(bound), bound === null && regret !== null ? 'no theorem applies' : share],
    ['Rounds', roundsText(match), match.dim > 0 ? `at n = ${countText(match.dim)}` : ''],
    ['Queries', countText(queries), rounds > 0 ? `${figureText(queries / rounds, 3)} a round` : ''],
    ['Qubits', countText(qubits), backends.length > 0 ? `simulator: ${backends.join(', ')}` : ''],
  ]);
}

/**
 * @param {Verdict} verdict
 * @param {boolean} withheld
 * @returns {HTMLElement}
 */
function verdictCard({ party, round, rule, message, witness }, withheld) {
  const points = witness.map((point) => el('div', el('code', pointText(point))));
  const element = card(party === 'server' ? 'Aborted by the server' : `The ${party} forfeited`, null,
    facts([
      ['Rule', el('code', rule)],
      ['Round', round > 0 && countText(round)],
      ['Reason', message ? userText(message) : withheld && WITHHELD],
      ['Witness', points.length > 0 ? el('div', ...points) : withheld && `if any, ${WITHHELD}`],
    ]));
  element.classList.add('alert');
  return element;
}

/**
 * @param {MatchResult} result
 * @returns {HTMLElement}
 */
function certificatesCard(result) {
  const { comparator_gap: gap, simulation_error: error, qubits, constants, noise } = result;
  const target = result.comparator_converged ? 'within its target' : 'its target was not reached';
  /** @param {number | null} value */
  const known = (value) => value !== null && figureText(value, 7);
  return card('Certificates', null, facts([
    ['Losses', constants
      && (result.certified ? 'certified: all described' : 'not certified: some were opaque')],
    ['Declared constants', constants === 'sampled' ? 'sampled, not proved' : constants],
    ['Learner’s loss', known(result.learner_loss)],
    ['Comparator’s loss', known(result.comparator_loss)],
    ['Comparator’s gap', gap !== null && `${figureText(gap)}, ${target}`],
    ['Comparator', result.comparator_point.length > 0
      && el('code', pointText(result.comparator_point))],
    ['Game’s value', known(result.game_value)],
    ['Online accuracy', percentText(result.accuracy)],
    ['Wealth', known(result.wealth)],
    ['Comparator’s wealth', known(result.comparator_wealth)],
    ['Circuit’s noise', noise && Object.entries(noise).filter(([, probability]) => probability > 0)
      .map(([kind, probability]) => `${kind} ${probability}`).join(', ')],
    ['Simulation error', qubits !== null
      && (error === null ? 'unknown' : `at most ${figureText(error)} in total variation`)],
    ['Simulator’s evaluations', result.simulator_evaluations > 0
      && `${countText(result.simulator_evaluations)}, not charged`],
  ]));
}

/**
 * @param {Game} game
 * @returns {HTMLElement}
 */
function gameCard(game) {
  return card('Game', null, facts([
    ['Decision set', `${game.set}, n = ${countText(game.dim)}`],
    ['Adversary', game.adversary_class],
    ['Diameter D', figureText(game.diameter)],
    ['Lipschitz constant G', figureText(game.lipschitz)],
    ['Exp-concavity α', figureText(game.exp_concavity)],
    ['Smoothness β', game.smoothness === null ? 'not smooth' : figureText(game.smoothness)],
    ['Strong convexity μ', game.strong_convexity > 0 && figureText(game.strong_convexity)],
  ]));
}

/**
 * @param {MatchDocument} match
 * @returns {HTMLElement}
 */
function recordCard(match) {
  /** @param {string | number | null | undefined} value */
  const code = (value) => value !== null && value !== undefined && el('code', String(value));
  const { result } = match;
  const secret = match.withheld ? WITHHELD : !result && 'withheld until the match ends';
  return card('Record', null, facts([
    ['Match', code(match.match_id)],
    ['Entrant', match.entrant && entrantLink(match.entrant)],
    ['Assignment', code(match.assignment)],
    ['Started', timeText(match.started)],
    ['Ended', timeText(match.ended)],
    ['Seed’s commitment', code(match.seed_commitment)],
    ['Seed', code(result?.seed) || secret],
    ['Salt', code(result?.seed_salt)],
    ['Adversary’s seed', code(result?.adversary_seed)],
  ]));
}

/**
 * @param {Source} source
 * @param {Record<string, string>} query
 * @returns {Promise<View>}
 */
export async function matchView(source, { id = '' }) {
  const match = await source.match(id);
  const { result } = match;
  return {
    data: match,
    draw: () => [
      el('div.heading',
        el('h1', userText(match.learner), el('small', ' against '), userText(match.adversary)),
        badge(match.status)),
      result ? resultTiles(match, result) : tiles([['Rounds', roundsText(match)]]),
      match.watchable && !!source.rounds && el('div.choices', link('/watch', { id }, 'Watch it round by round')),
      !!result?.verdict && verdictCard(result.verdict, match.withheld),
      !!result?.warnings.length
        && card('Warnings', null, ...result.warnings.map((warning) => el('p', userText(warning)))),
      !!result && result.max_drawdown !== null && portfolioCard(result, match.game),
      !!result?.curve.length && curveCard(result),
      el('div.columns', result && certificatesCard(result), match.dim > 0 && gameCard(match.game)),
      recordCard(match),
    ],
  };
}
