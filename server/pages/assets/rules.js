// A competition's rules: the organiser's, and those that the referee enforces.
import { card, el, userText } from './dom.js';

/**
 * @param {MarkdownNode} node
 * @returns {HTMLElement | string}
 */
function markdownElement(node) {
  if (typeof node === 'string') return node;
  const element = el(node.tag, ...node.children.map(markdownElement));
  if (node.href) Object.assign(element, { href: node.href, rel: 'noopener noreferrer nofollow' });
  return element;
}

/**
 * @param {Source} source
 * @returns {Promise<View>}
 */
export async function rulesView(source) {
  const data = await source.rules();
  if (!data) throw new Error('there is no competition here');
  return {
    data,
    draw: () => [
      el('div.heading', el('h1', 'Rules')),
      data.organiser.length > 0
        && card('From the organiser', null, el('div.markdown', ...data.organiser.map(markdownElement))),
      ...data.sections.map(({ title, introduction, rules }) => card(title, null,
        el('p', userText(introduction)),
        rules.length > 0 && el('ul.rules', ...rules.map(({ name, text }) =>
          el('li', name && el('code', name), name && ' ', text))))),
    ],
  };
}
