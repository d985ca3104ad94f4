// Where the money goes: cost by resource, and how much one scenario's cost varies.

import { call, path } from "../lib/api.js";
import { chartFrame } from "../lib/chart.js";
import { fill, h, onWidth, svg } from "../lib/dom.js";
import { amount, count, percent } from "../lib/format.js";
import { pager } from "../lib/pager.js";
import { bar, empty, idText, panel, table } from "../lib/widgets.js";

/** @param {Evaluation} evaluation */
function byResource({ resources, connection_cost, fixed_cost }) {
  const dearest = resources[0]?.expected_cost ?? 0;
  /** @type {Column<Evaluation["resources"][number]>[]} */
  const columns = [
    { title: "Resource", cell: (row) => idText(row.id) },
    { title: "Requests", class: "number optional", cell: (row) => amount(row.requests) },
    { title: "How often", class: "number", cell: (row) => percent(row.probability) },
    { title: "Average cost", class: "number", cell: (row) => amount(row.expected_cost) },
    { title: "Compared", class: "share optional", cell: (row) => bar(row.expected_cost / dearest) },
  ];
  const pages = pager(7, (/** @type {Evaluation["resources"]} */ rows) => {
    return rows.length > 0 ? table(columns, rows) : empty("No request needs a resource.");
  });
  pages.show(resources);
  return panel(
    "Cost by resource",
    `${count(resources.length, "resource")} in use. Each is paid only in the scenarios that need it.`,
    pages.element,
    connection_cost > 0 && h("p", { class: "footnote" }, `Distances add ${amount(connection_cost)} on average.`),
    fixed_cost > 0 && h("p", { class: "footnote" }, `Fixed costs come to ${amount(fixed_cost)} in every scenario.`),
  );
}

/**
 * @param {Evaluation} evaluation
 * @param {number} width
 */
function histogram({ histogram: bins, expected_cost: mean }, width) {
  const { element, x, y, top, bottom } = chartFrame(
    width,
    "How often each cost of a single scenario occurs",
    { low: bins[0]?.low ?? 0, high: bins.at(-1)?.high ?? 0, title: "cost of one scenario" },
    { low: 0, high: Math.max(...bins.map((bin) => bin.probability)) * 110, title: "share of scenarios", unit: "%" },
  );
  for (const { low, high, probability } of bins) {
    const breadth = high > low ? Math.max(1, x(high) - x(low) - 2) : 24;
    const height = bottom - y(probability * 100);
    const shape = { class: "bin", x: x((low + high) / 2) - breadth / 2, y: bottom - height, width: breadth, height };
    const tip = svg("title", {}, `${amount(low)} to ${amount(high)}: ${percent(probability)} of scenarios`);
    element.append(svg("rect", { ...shape, rx: 2 }, tip));
  }
  const side = x(mean) > width / 2 ? { dx: -5, "text-anchor": "end" } : { dx: 5 };
  element.append(
    svg("line", { class: "mean", x1: x(mean), x2: x(mean), y1: top, y2: bottom }),
    svg("text", { x: x(mean), y: top + 8, ...side }, `average ${amount(mean)}`),
  );
  return element;
}

/** @param {Evaluation} evaluation */
function spread(evaluation) {
  const { p50, p95, p99 } = evaluation.quantiles;
  const area = h("div", { class: "plot" });
  onWidth(area, (width) => fill(area, histogram(evaluation, width)));
  return panel(
    "Spread of costs",
    `Half of all scenarios cost at most ${amount(p50)}; 95% at most ${amount(p95)}; 99% at most ${amount(p99)}.`,
    area,
    !evaluation.quantiles_exact && h("p", { class: "footnote" }, "Estimated from simulated scenarios."),
  );
}

/**
 * @param {Job} job
 * @param {AbortSignal} signal
 */
export async function costs(job, signal) {
  /** @type {Evaluation} */
  const evaluation = await call(path`jobs/${job.id}/evaluate`, { method: "POST", json: {}, signal });
  return h("div", { class: "columns" }, byResource(evaluation), spread(evaluation));
}
