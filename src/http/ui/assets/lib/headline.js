// The cost and saving that stand for a result.

/**
 * A mapping looks cheaper than it is on the log that it was fitted to, so unseen samples count where there are any.
 * @param {Result} result
 */
export function headline({ estimate, expected_cost, baseline_cost }) {
  const cost = estimate?.mean ?? expected_cost;
  const baseline = estimate?.baseline_mean ?? baseline_cost;
  return { cost, baseline, saving: baseline > 0 ? 1 - cost / baseline : 0 };
}
