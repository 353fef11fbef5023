// Builds the page's elements. Strings only ever become text nodes, never HTML.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @param {string} selector A tag and its classes, such as "div.card.wide".
 * @param {...Child} children Empty ones are skipped.
 * @returns {HTMLElement}
 */
export function el(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * A link within the page.
 * @param {string} route Such as "/matches".
 * @param {Record<string, string>} query
 * @param {...Child} children
 * @returns {HTMLElement}
 */
export function link(route, query, ...children) {
  const anchor = el('a', ...children);
  anchor.setAttribute('href', `#${withQuery(route, query)}`);
  return anchor;
}

/**
 * @param {string} path
 * @param {Record<string, string>} query Empty values are left out.
 * @returns {string}
 */
export function withQuery(path, query) {
  const text = new URLSearchParams(Object.entries(query).filter(([, value]) => value)).toString();
  return text ? `${path}?${text}` : path;
}

/**
 * A user's text, isolated so that its writing direction cannot reorder what is around it.
 * @param {string} text
 * @returns {HTMLElement}
 */
export function userText(text) {
  return el('bdi', text);
}

/**
 * @param {string} text
 * @param {string} tone One of the `.badge` classes of the style sheet.
 * @returns {HTMLElement}
 */
export function badge(text, tone = text) {
  return el(`span.badge.${tone}`, text);
}

/**
 * @param {Child} title
 * @param {Child} note
 * @param {...Child} children
 * @returns {HTMLElement}
 */
export function card(title, note, ...children) {
  return el('section.card', el('h2', title), note && el('p.note', note), ...children);
}

/**
 * Headline figures.
 * @param {[label: string, value: string, note?: string][]} figures
 * @returns {HTMLElement}
 */
export function tiles(figures) {
  return el('div.tiles', ...figures.map(([label, value, note]) =>
    el('div.tile', el('span', label), el('strong', value), note && el('small', note))));
}

/**
 * @param {[string, Child][]} pairs Those without a value are left out.
 * @returns {HTMLElement}
 */
export function facts(pairs) {
  return el('dl', ...pairs.flatMap(([name, value]) =>
    (value ? [el('dt', name), el('dd', value)] : [])));
}

/**
 * @template Row
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 * @returns {HTMLElement}
 */
export function table(columns, rows) {
  const head = el('tr', ...columns.map(({ title, style = '' }) => el(`th${style}`, title)));
  const body = rows.map((row) =>
    el('tr', ...columns.map(({ cell, style = '' }) => el(`td${style}`, cell(row)))));
  return el('div.scroll', el('table', el('thead', head), el('tbody', ...body)));
}
