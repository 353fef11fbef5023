// Estimates with their intervals, as bars in the rows of a table.
import { el } from './dom.js';

/**
 * @param {Estimate[]} estimates Those that set the scale, which always includes zero. One that lies
 *   beyond it is drawn at its end.
 * @returns {(estimate: Estimate) => HTMLElement}
 */
export function barScale(estimates) {
  const least = estimates.reduce((found, { y, low }) => Math.min(found, y, low ?? y), 0);
  const most = estimates.reduce((found, { y, high }) => Math.max(found, y, high ?? y), 0);
  /**
   * @param {string} kind
   * @param {number} from
   * @param {number} [to]
   */
  const mark = (kind, from, to) => {
    const element = el(`span.${kind}`);
    /** @param {number} value */
    const place = (value) => 100 * Math.min(Math.max((value - least) / (most - least || 1), 0), 1);
    element.style.left = `${place(from)}%`;
    if (to !== undefined) element.style.width = `${place(to) - place(from)}%`;
    return element;
  };
  return ({ y, low, high }) =>
    el('div.track', mark('zero', 0), mark('span', low ?? y, high ?? y), mark('dot', y));
}
