// A match round by round: a slider picks a round, and a button plays them in order.
import { barColumn } from './bars.js';
import { card, el, link, table, tiles, userText } from './dom.js';
import { countText, figureText } from './format.js';
import { plotView } from './plot.js';

const FRAME_MILLISECONDS = 50;
const FRAMES = 250;
const NEGLIGIBLE_SHARE = 1e-6;

/**
 * @param {RoundsDocument} data
 * @returns {HTMLElement}
 */
function roundPlayer({ rounds }) {
  const slider = Object.assign(document.createElement('input'),
    { type: 'range', min: '0', max: String(rounds.length - 1), value: '0', ariaLabel: 'Round' });
  const button = el('button', 'Play');
  const frame = el('div.frame');
  // One scale for every round.
  const bars = barColumn(rounds.flatMap(({ decision }) => decision), (y) => ({ y, low: Math.min(y, 0), high: Math.max(y, 0) }));
  const position = { ...bars, cell: (/** @type {[number, number]} */ [, value]) => bars.cell(value) };
  // A regret this far below the match's largest is the comparator's rounding, or as good as none.
  const negligible = NEGLIGIBLE_SHARE * Math.max(...rounds.map(({ regret }) => Math.abs(regret ?? 0)));
  const show = () => {
    const { round, decision, regret } = rounds[slider.valueAsNumber];
    const soFar = figureText(regret !== null && Math.abs(regret) < negligible ? 0 : regret);
    frame.replaceChildren(tiles([['Round', countText(round)], ['Regret so far', soFar]]),
      table([{ title: 'Decision', cell: ([index]) => `x${index + 1}` },
        { title: '', style: '.number', cell: ([, value]) => value.toFixed(3) }, position],
      [...decision.entries()]));
  };
  let timer = 0;
  const pause = () => {
    clearInterval(timer);
    timer = 0;
    button.textContent = 'Play';
  };
  const advance = () => {
    slider.valueAsNumber += Math.ceil(rounds.length / FRAMES);
    show();
    if (slider.value === slider.max || !frame.isConnected) pause();
  };
  button.onclick = () => {
    if (timer) return pause();
    if (slider.value === slider.max) slider.value = '0';
    button.textContent = 'Pause';
    timer = setInterval(advance, FRAME_MILLISECONDS);
  };
  slider.oninput = show;
  show();
  return el('div.player', el('div.controls', button, slider), frame);
}

/**
 * @param {RoundsDocument} data
 * @returns {HTMLElement}
 */
function roundPlots({ dim, rounds }) {
  /**
   * @param {string} label
   * @param {number} colour
   * @param {(round: RoundsDocument['rounds'][0]) => number | null} value
   * @returns {Series}
   */
  const line = (label, colour, value) => ({
    label,
    colour,
    dashed: false,
    points: rounds.flatMap((each) => {
      const y = value(each);
      return y === null ? [] : [{ x: each.round, y, low: null, high: null }];
    }),
  });
  const axes = { x_label: 'round', log_x: false, log_y: false };
  const shown = rounds[0].decision.length;
  const regret = line('regret', 0, (each) => each.regret);
  return el('div.plots',
    plotView({ ...axes, title: 'Decisions', y_label: 'coordinate',
      note: shown < dim ? `The first ${shown} of ${dim} coordinates.` : '',
      series: rounds[0].decision.map((_, i) => line(`x${i + 1}`, i, ({ decision }) => decision[i])) }),
    regret.points.length > 0 && plotView({ ...axes, title: 'Regret so far', y_label: 'regret',
      note: 'Against the best fixed decision of the whole match.', series: [regret] }));
}

/**
 * @param {Source} source
 * @param {Record<string, string>} query
 * @returns {Promise<View>}
 */
export async function watchView(source, { id = '' }) {
  if (!source.rounds) throw new Error('a report holds no transcripts');
  const [match, rounds] = await Promise.all([source.match(id), source.rounds(id)]);
  return {
    data: id,
    final: true,
    draw: () => [
      el('div.heading',
        el('h1', userText(match.learner), el('small', ' against '), userText(match.adversary))),
      el('div.choices', link('/match', { id }, 'The result')),
      card('Round by round', null, roundPlayer(rounds)),
      card('The whole match', null, roundPlots(rounds)),
    ],
  };
}
