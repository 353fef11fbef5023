// A study: sections of claims, plots and tables. Sweeps and the experiments are both studies.
import { barColumn } from './bars.js';
import { badge, card, el, table } from './dom.js';
import { plotView } from './plot.js';

/**
 * @param {Claim[]} claims
 * @returns {HTMLElement}
 */
function claimsView(claims) {
  return el('ul.claims', ...claims.map((claim) => el('li',
    badge(claim.verdict),
    el('div', el('strong', claim.statement), el('p', claim.measured),
      el('p.note', `Criterion: ${claim.criterion}`)))));
}

/**
 * @param {TextTable} data
 * @returns {HTMLElement}
 */
function textTableView(data) {
  /** @type {Column<number>[]} */
  const columns = data.columns.map((title, index) => ({
    title,
    style: index < data.text_columns ? '.label' : '.number',
    cell: (row) => data.rows[row][index],
  }));
  if (data.bars.length > 0) columns.push(barColumn([...data.bars.keys()], (row) => data.bars[row]));
  const body = table(columns, [...data.rows.keys()]);
  return data.folded ? el('details.block', el('summary', data.title), body)
    : el('div.block', el('h3', data.title), body);
}

/**
 * @param {Study} study
 * @returns {HTMLElement[]}
 */
export function studyView(study) {
  return [
    el('div.heading', el('h1', study.title)),
    el('p.lead', study.note),
    ...study.sections.map((section) => card(section.title, section.note,
      section.claims.length > 0 && claimsView(section.claims),
      section.plots.length > 0 && el('div.plots', ...section.plots.map(plotView)),
      ...section.tables.map(textTableView))),
  ];
}
