// The form that sends a user's own files, of any problem, as a multipart job.

import { h } from "../lib/dom.js";
import { panel } from "../lib/widgets.js";
import { fileField, folded, multipart, settingFields } from "./fields.js";
import { jobForm } from "./form.js";
import { LIMITS, NAME, READING, SOLVING, TIME_LIMIT } from "./settings.js";

const PROBLEM_HINT =
  "A CSV or Excel table of stock, of warehouses with their capacities, of sites, of distances or of edges. " +
  "GeoJSON, a JSON job or a benchmark file works too.";
const DEMAND_HINT =
  "An order export, a basket a line, or a table of probabilities. " +
  "A JSON job brings its own; otherwise every request always arrives.";

function limitSettings() {
  const files = h(
    "div",
    { class: "fields" },
    fileField("resources", "Resources file", "A row for each, with its cost and capacities"),
    fileField("requests", "Requests file", "A row for each, with its sizes, weight and pins"),
    fileField("current", "Today's mapping", "A stock table, or a downloaded mapping"),
  );
  return folded("Capacities, limits and today's mapping", files, settingFields(LIMITS));
}

export function uploadPanel() {
  const files = h(
    "div",
    { class: "columns" },
    fileField("problem", "Problem file", PROBLEM_HINT),
    fileField("demand", "Demand file (optional)", DEMAND_HINT),
  );
  const form = jobForm({
    content: [files, settingFields([NAME, TIME_LIMIT]), limitSettings()],
    reading: READING,
    solving: SOLVING,
    toParts: (entered) => multipart(entered, [...READING, ...LIMITS]),
    canPreview: (parts) =>
      parts.has("problem") || parts.has("resources") || (parts.has("parts") && parts.has("demand")),
  });
  const lead = "The problem says what can serve each request; the demand, what is asked for.";
  return panel("Use your own files", lead, form);
}
