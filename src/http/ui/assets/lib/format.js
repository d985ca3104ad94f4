// Numbers and times, as the page's English text writes them.

const LOCALE = "en-US";
const WHOLE = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 0 });
const FOUR_DIGITS = new Intl.NumberFormat(LOCALE, { maximumSignificantDigits: 4 });
const TWO_PLACES = new Intl.NumberFormat(LOCALE, { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const LONGEST_LABEL = 24;
/** What a sum of probabilities may miss 1 by. */
const ROUNDING = 1e-9;
const MOMENT = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });

/** @param {number} value A cost, in the user's own unit. */
export function amount(value) {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-4 || size >= 1e15) return value.toExponential(2);
  return (size >= 1000 ? WHOLE : FOUR_DIGITS).format(value);
}

/** @param {number} value */
export function twoPlaces(value) {
  return TWO_PLACES.format(value);
}

/** @param {number} share */
export function percent(share) {
  if (share > 0 && share < 1e-4) return "<0.01%";
  if (share < 1 && share > 0.999 && 1 - share > ROUNDING) return ">99.9%";
  return `${Number((share * 100).toFixed(Math.abs(share) < 0.01 ? 2 : 1))}%`;
}

/**
 * Rounds up, so that "at most" stays true.
 * @param {number} share
 */
export function percentAtMost(share) {
  const steps = share < 0.01 ? 100 : 10;
  return `${Math.ceil(share * 100 * steps) / steps}%`;
}

/**
 * @param {number} number
 * @param {string} noun Its plural ends in "s".
 */
export function count(number, noun) {
  return `${WHOLE.format(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 0.9995) return `${Math.max(1, Math.round(seconds * 1000))} ms`;
  return seconds < 120 ? `${Number(seconds.toFixed(1))} s` : `${Number((seconds / 60).toFixed(1))} min`;
}

/** @param {string} timestamp */
export function moment(timestamp) {
  return MOMENT.format(new Date(timestamp));
}

/** @param {string} id For a label in a drawing. */
export function shortened(id) {
  return id.length > LONGEST_LABEL ? `${id.slice(0, LONGEST_LABEL - 1)}…` : id;
}
