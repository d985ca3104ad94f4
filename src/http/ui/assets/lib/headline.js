// The cost and saving that stand for a result.

/**
 * A mapping looks cheaper than it is on the log that it was fitted to, so unseen samples count where there are any.
 * The saving is against today's mapping, or else the baseline; constraints may leave neither.
 * @param {Result} result
 */
export function headline({ estimate, expected_cost, baseline_cost, current_cost }) {
  const cost = estimate?.mean ?? expected_cost;
  const baseline = estimate ? estimate.baseline_mean : baseline_cost;
  const current = (estimate ? estimate.current_mean : current_cost) ?? null;
  const reference = current ?? baseline;
  return { cost, baseline, current, saving: reference === null ? null : reference > 0 ? 1 - cost / reference : 0 };
}
