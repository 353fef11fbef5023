// Shows the view that the address names, and keeps a live page up to date.
import { badge, el, link } from './dom.js';
import { entrantView } from './entrant.js';
import { timeText } from './format.js';
import { matchView } from './match.js';
import { matchListView } from './match_list.js';
import { overviewView } from './overview.js';
import { discardPlots } from './plot.js';
import { rulesView } from './rules.js';
import { liveSource, snapshotSource } from './source.js';
import { studyView } from './study.js';
import { watchView } from './watch.js';

const REFRESH_MILLISECONDS = 3000;

/** @typedef {{path: string, tab?: string, load(query: Record<string, string>): Promise<View>}} Route */

/** @type {Embedded | null} Null on the live page. */
const embedded = JSON.parse(document.getElementById('data')?.textContent ?? 'null');
const [header] = document.getElementsByTagName('header');
const [main] = document.getElementsByTagName('main');
const connection = el('span.note');

/** @returns {Route[]} The first is the front page. */
function allRoutes() {
  /** @type {Route[]} */
  const routes = [];
  const study = embedded?.study;
  if (study) {
    const load = async () => ({ data: null, draw: () => studyView(study) });
    routes.push({ path: '/study', tab: embedded.ledger ? study.title : undefined, load });
  }
  const source = embedded ? embedded.ledger && snapshotSource(embedded.ledger) : liveSource();
  if (source) {
    routes.push({ path: '/overview', tab: 'Overview', load: (query) => overviewView(source, query) },
      { path: '/matches', tab: 'Matches', load: (query) => matchListView(source, query) },
      { path: '/match', load: (query) => matchView(source, query) },
      { path: '/watch', load: (query) => watchView(source, query) },
      { path: '/entrant', load: (query) => entrantView(source, query) },
      { path: '/rules', load: () => rulesView(source) });
  }
  return routes;
}

const routes = allRoutes();
/** The address that is on the screen, and its data; null if an error is. */
let shown = /** @type {{address: string, data: string} | null} */ (null);
let latestRequest = 0;
let refreshTimer = 0;

/** @param {Route} current */
function drawHeader(current) {
  const tabs = routes.filter((route) => route.tab).map((route) => {
    const anchor = link(route.path, {}, route.tab);
    if (route === current) anchor.ariaCurrent = 'page';
    return anchor;
  });
  header.replaceChildren(el('strong', 'OXO'), el('nav', ...tabs), connection);
}

/**
 * @param {View['draw']} draw
 * @param {boolean} moved Whether this is another address, and not the same one refreshed.
 */
function drawMain(draw, moved) {
  const top = moved ? 0 : window.scrollY;
  discardPlots(main);
  const omissions = (embedded?.ledger?.omissions ?? []).map((text) => el('p.note', text));
  main.replaceChildren(...draw().filter((part) => part !== false), ...omissions);
  document.title = `${main.querySelector('h1')?.textContent} · OXO`;
  window.scrollTo(0, top);
}

/** @param {boolean} force Whether to draw even if the data has not changed. */
async function show(force) {
  const request = ++latestRequest;
  const address = location.hash;
  const [path, query] = address.slice(1).split('?');
  const route = routes.find((each) => each.path === path) ?? routes[0];
  const moved = shown?.address !== address;
  if (moved) drawHeader(route);
  const view = await route.load(Object.fromEntries(new URLSearchParams(query)))
    .catch((/** @type {Error} */ error) => error);
  if (request !== latestRequest) return;

  if (!(view instanceof Error)) {
    const data = JSON.stringify(view.data);
    if (force || moved || data !== shown?.data) drawMain(view.draw, moved);
    shown = { address, data };
    if (!embedded) connection.replaceChildren(badge('live', 'open'));
  } else if (moved) {
    drawMain(() => [el('h1', 'Nothing to show'), el('p.lead', `Sorry: ${view.message}.`)], true);
    shown = null;
  } else {
    connection.replaceChildren(badge('offline, retrying', 'aborted'));
  }
  clearTimeout(refreshTimer);
  if (!embedded && (view instanceof Error || !view.final)) scheduleRefresh();
}

function scheduleRefresh() {
  refreshTimer = setTimeout(() => (document.hidden ? scheduleRefresh() : show(false)),
    REFRESH_MILLISECONDS);
}

if (embedded?.ledger) connection.append(`As of ${timeText(embedded.ledger.written)}`);
window.addEventListener('hashchange', () => show(true));
// A canvas does not follow the style sheet by itself.
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => show(true));
show(true);
