// Estimates with their intervals, as bars in the rows of a table.
import { el } from './dom.js';
import { figureText } from './format.js';

/**
 * Round values, a few of them, from at most `least` to at least `most`.
 * @param {number} least
 * @param {number} most
 * @returns {number[]}
 */
function axisMarks(least, most) {
  const rough = Math.max(most - least, 1e-9) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(least / step + 1e-6);
  const count = Math.max(Math.ceil(most / step - 1e-6) - first, 1);
  return Array.from({ length: count + 1 }, (_, index) => (first + index) * step + 0);
}

/**
 * A table's column of bars, with its axis as the heading. The axis covers zero and every estimate.
 * @template Row
 * @param {Row[]} rows
 * @param {(row: Row) => Estimate} estimateOf
 * @param {string} style Further classes.
 * @returns {Column<Row>}
 */
export function barColumn(rows, estimateOf, style = '') {
  const estimates = rows.map(estimateOf);
  const marks = axisMarks(estimates.reduce((found, { y, low }) => Math.min(found, y, low ?? y), 0),
    estimates.reduce((found, { y, high }) => Math.max(found, y, high ?? y), 0));
  const [least, most] = [marks[0], marks[marks.length - 1]];
  /**
   * @param {HTMLElement} element
   * @param {number} from
   * @param {number} [to]
   */
  const placed = (element, from, to) => {
    element.style.left = `${100 * (from - least) / (most - least)}%`;
    if (to !== undefined) element.style.width = `${100 * (to - from) / (most - least)}%`;
    return element;
  };
  return {
    title: el('div.axis', ...marks.map((mark) => placed(el('span', figureText(mark, 3)), mark))),
    style: `.interval${style}`,
    cell(row) {
      const { y, low, high } = estimateOf(row);
      return el('div.track', placed(el('span.zero'), 0), placed(el('span.span'), low ?? y, high ?? y),
        placed(el('span.dot'), y));
    },
  };
}
