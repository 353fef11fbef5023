// Draws a Plot with Chart.js: lines, with a band wherever a point has an interval.
import { el, userText } from './dom.js';
import { figureText } from './format.js';

const COLOURS = 8;

/**
 * @param {string} name A custom property of the style sheet, which knows about dark mode.
 * @returns {string} "#rrggbb"
 */
function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/**
 * @param {Series} series
 * @returns {string}
 */
function colourOf(series) {
  return themeColour(`series-${series.colour % COLOURS}`);
}

/**
 * The line, then its band's two edges.
 * @param {Series} series
 * @param {Plot} plot
 * @returns {object[]}
 */
function datasetsOf(series, plot) {
  const colour = colourOf(series);
  /** @param {number} y */
  const drawable = (y) => (plot.log_y && y <= 0 ? null : y);
  const line = {
    label: series.label,
    data: series.points.map((point) => ({ ...point, y: drawable(point.y) })),
    borderColor: colour,
    backgroundColor: colour,
    borderWidth: 2,
    borderDash: series.dashed ? [6, 4] : [],
    pointRadius: series.points.length <= 16 && !series.dashed || series.points.length < 2 ? 2.5 : 0,
  };
  const floor = logFloor(plot);
  const banded = series.points.filter((point) => point.low !== null && drawable(point.y) !== null);
  const edge = { band: true, borderWidth: 0, pointRadius: 0, pointHitRadius: 0, pointHoverRadius: 0 };
  return [
    line,
    { ...edge, data: banded.map(({ x, high }) => ({ x, y: high })) },
    {
      ...edge,
      data: banded.map(({ x, low }) => ({ x, y: Math.max(low ?? 0, floor) })),
      fill: '-1',
      backgroundColor: `${colour}30`,
    },
  ];
}

/**
 * @param {Plot} plot
 * @returns {number} Where bands stop: a little below the lowest line on a logarithmic axis.
 */
function logFloor(plot) {
  if (!plot.log_y) return -Infinity;
  const heights = plot.series.flatMap((series) => series.points.map((point) => point.y));
  return heights.reduce((least, y) => (y > 0 ? Math.min(least, y) : least), Infinity) / 2;
}

/**
 * Round values for a logarithmic axis: powers of ten, with 2 and 5 where the range is short.
 * @param {number} min
 * @param {number} max
 * @returns {number[]}
 */
function logTicks(min, max) {
  const decades = Math.log10(max / min);
  const steps = decades < 2.5 ? [1, 2, 5] : [1];
  const ticks = [];
  for (let power = Math.floor(Math.log10(min)); 10 ** power <= max;
    power += Math.max(1, Math.ceil(decades / 8))) {
    ticks.push(...steps.map((step) => step * 10 ** power));
  }
  const inside = ticks.filter((tick) => tick >= min && tick <= max);
  return inside.length >= 2 ? inside : [min, max];
}

/**
 * @param {string} title
 * @param {boolean} log
 * @param {number[] | null} marks The values to mark, or null to choose round ones.
 * @returns {object}
 */
function axisOf(title, log, marks) {
  const colour = themeColour('muted');
  return {
    type: log ? 'logarithmic' : 'linear',
    title: { display: true, text: log ? `${title} (log scale)` : title, color: colour },
    grid: { color: themeColour('line'), drawBorder: false },
    ticks: {
      color: colour,
      maxRotation: 0,
      includeBounds: false,
      callback: (/** @type {number} */ v) => figureText(v),
    },
    afterBuildTicks(/** @type {{min: number, max: number, ticks: object[]}} */ axis) {
      const values = marks ?? (log ? logTicks(axis.min, axis.max) : null);
      if (values) axis.ticks = values.map((value) => ({ value }));
    },
  };
}

/**
 * @param {{dataset: {label: string}, raw: PlotPoint}} item
 * @returns {string}
 */
function tooltipText({ dataset, raw }) {
  const interval = raw.low === null ? '' : ` (${figureText(raw.low)} to ${figureText(raw.high)})`;
  return `${dataset.label}: ${figureText(raw.y)}${interval}`;
}

/**
 * @param {Plot} plot
 * @returns {object}
 */
function optionsOf(plot) {
  const xs = [...new Set(plot.series.flatMap((series) => series.points.map((point) => point.x)))];
  const marks = xs.length <= 8 ? xs.sort((a, b) => a - b) : null;
  return {
    animation: false,
    maintainAspectRatio: false,
    interaction: { mode: 'nearest', intersect: false },
    scales: {
      x: { ...axisOf(plot.x_label, plot.log_x, marks), bounds: 'data', beginAtZero: !plot.log_x && !marks },
      y: axisOf(plot.y_label, plot.log_y, null),
    },
    plugins: {
      legend: { display: false },
      tooltip: {
        filter: (/** @type {{dataset: {band?: boolean}}} */ item) => !item.dataset.band,
        callbacks: {
          title: (/** @type {{raw: PlotPoint}[]} */ items) =>
            (items.length ? `${plot.x_label}: ${figureText(items[0].raw.x)}` : ''),
          label: tooltipText,
        },
      },
    },
  };
}

/**
 * A key that wraps on a narrow screen. A click hides or shows its series.
 * @param {Series} series
 * @param {(visible: boolean) => void} show
 * @returns {HTMLElement}
 */
function legendEntry(series, show) {
  const swatch = el(series.dashed ? 'i.dashed' : 'i');
  swatch.style.borderColor = colourOf(series);
  const button = el('button', swatch, userText(series.label));
  button.ariaPressed = 'true';
  button.onclick = () => {
    const visible = button.ariaPressed !== 'true';
    button.ariaPressed = String(visible);
    show(visible);
  };
  return button;
}

/**
 * @param {Plot} plot
 * @returns {HTMLElement}
 */
export function plotView(plot) {
  const canvas = el('canvas');
  canvas.setAttribute('role', 'img');
  canvas.ariaLabel = plot.title;
  const frame = el('div.canvas', canvas);
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  const chart = new Chart(canvas, {
    type: 'line',
    data: { datasets: plot.series.flatMap((series) => datasetsOf(series, plot)) },
    options: optionsOf(plot),
  });
  const legend = plot.series.map((series, index) => legendEntry(series, (visible) => {
    for (const part of [0, 1, 2]) chart.setDatasetVisibility(3 * index + part, visible);
    chart.update();
  }));
  const cut = plot.log_y && plot.series.some(({ points }) => points.some(({ y }) => y <= 0));
  const note = `${plot.note}${cut ? ' Values of zero or less have no place on this scale.' : ''}`;
  return el('figure', el('h3', plot.title), frame, el('div.legend', ...legend),
    note && el('figcaption', note));
}

/**
 * Frees the charts inside an element that is about to be discarded.
 * @param {Element} element
 */
export function discardPlots(element) {
  for (const canvas of element.querySelectorAll('canvas')) Chart.getChart(canvas)?.destroy();
}
