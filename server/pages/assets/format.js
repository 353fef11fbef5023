// Numbers and times, for people.

/**
 * @param {number | null | undefined} value
 * @param {number} digits Significant digits. Whole digits are never rounded away.
 * @returns {string}
 */
export function figureText(value, digits = 4) {
  if (value === null || value === undefined) return '–';
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e9)) {
    return value.toExponential(digits - 2).replace(/\.?0*e\+?/, 'e');
  }
  const whole = size >= 10 ** (digits - 1);
  return value.toLocaleString('en-GB',
    whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits });
}

/**
 * @param {number | null} value
 * @returns {string}
 */
export function countText(value) {
  return value === null ? '–' : value.toLocaleString('en-GB');
}

/**
 * @param {string | null} time In RFC 3339.
 * @returns {string} In the reader's time zone.
 */
export function timeText(time) {
  if (!time) return '';
  return new Date(time).toLocaleString('en-GB', {
    day: 'numeric', month: 'short', year: 'numeric', hour: '2-digit', minute: '2-digit',
    timeZoneName: 'short',
  });
}

/**
 * @param {number[]} point
 * @returns {string} Its first coordinates, with enough digits to check.
 */
export function pointText(point) {
  const shown = point.slice(0, 24).map((x) => String(Number(x.toPrecision(6))));
  if (point.length > shown.length) shown.push(`and ${point.length - shown.length} more`);
  return `(${shown.join(', ')})`;
}

/**
 * @param {number | null} score From -1 to 1.
 * @returns {string}
 */
export function scoreText(score) {
  return score === null ? '–' : score.toFixed(4).replace(/^-(?=0\.0+$)/, '');
}
