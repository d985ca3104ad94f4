// The forms' optional inputs. An empty one is not sent, which leaves the file's own value or the default.

const DETECT = { "": "Detect" };

/** @type {Setting[]} Each is a part of the upload, as it is a flag of `premap convert`. */
export const READING = [
  {
    name: "format",
    label: "Problem format",
    choices: {
      ...DETECT,
      sets: "Table of sets and elements",
      placement: "Table of resources: placement",
      sites: "Table of sites with coordinates",
      distances: "Table of distances",
      "vertex-cover": "Edges: vertex cover",
      "edge-cover": "Edges: edge cover",
      multicut: "Edges: multicut",
      "steiner-tree": "Edges: Steiner tree",
      json: "JSON",
      "orlib-scp": "OR-Library set cover",
      "orlib-rail": "OR-Library rail",
      "orlib-uflp": "OR-Library facility location",
      "orlib-pmed": "OR-Library p-median",
      hmetis: "hMETIS hypergraph",
      steinlib: "SteinLib",
      dimacs: "DIMACS or PACE",
      sndlib: "SNDlib",
    },
  },
  {
    name: "demand_format",
    label: "Demand format",
    choices: {
      ...DETECT,
      orders: "A row per order and item",
      baskets: "A basket a line",
      "one-hot": "A column per item",
      probabilities: "Table of probabilities",
      json: "JSON",
    },
  },
  {
    name: "drop_unknown",
    label: "Unknown items in the demand",
    choices: { "": "Refuse", true: "Leave out and count" },
  },
  { name: "decimal", label: "Decimal mark", choices: { ...DETECT, point: "Point (1.5)", comma: "Comma (1,5)" } },
  {
    name: "date_order",
    label: "Dates",
    choices: { ...DETECT, dmy: "Day first (31/01/26)", mdy: "Month first (01/31/26)", ymd: "Year first (26/01/31)" },
  },
  { name: "column", label: "Columns", hint: "Such as order=Invoice; item=SKU", repeats: true },
  { name: "ignore_column", label: "Ignore", hint: "Headers, such as Price; Notes", repeats: true },
  { name: "skip", label: "Skip rows", hint: "Such as Status=Cancelled; Status=Void", repeats: true },
  { name: "fill_down", label: "Fill down", hint: "Headers whose empty cells repeat the one above", repeats: true },
  { name: "encoding", label: "Encoding", hint: "Such as windows-1251" },
  { name: "sheet", label: "Problem sheet", hint: "Or another file's, as in requests:Items", repeats: true },
  { name: "demand_sheet", label: "Demand sheet", hint: "In a workbook" },
  { name: "facility_cost", label: "Facility cost", hint: "Sites: where the table has none", number: true },
  { name: "cost_per_distance", label: "Cost per distance", hint: "Sites: per km, or per unit of x, y", number: true },
  { name: "root", label: "Root", hint: "Steiner tree: where paths start" },
  {
    name: "undirected",
    label: "Steiner tree edges",
    choices: { "": "As the table says", false: "Go one way", true: "Go both ways" },
  },
];

/** @type {Setting[]} These are parts of the upload too. */
export const LIMITS = [
  { name: "parts", label: "Equal parts", hint: "How many, in place of a table of resources", number: true },
  { name: "balance", label: "Balance", hint: "How far above an even share, such as 5%" },
  { name: "balance_load", label: "What to level", choices: { "": "Number of requests", true: "Expected arrivals" } },
  { name: "max_open", label: "Most resources in use", number: true },
  { name: "max_moves", label: "Most moves", hint: "From today's mapping", number: true },
  { name: "max_copies", label: "Most copies", hint: "Of one request, in a placement", number: true },
  { name: "max_distance", label: "Greatest distance", hint: "From a client to its facility", number: true },
];

/** @type {Setting[]} Each is a field of the job's `options`. */
export const SOLVING = [
  {
    name: "algorithm",
    label: "Algorithm",
    choices: {
      "": "Automatic",
      greedy: "Greedy",
      lp_rounding: "LP rounding",
      rent_or_buy: "Rent or buy",
      matching: "Matching",
    },
  },
  { name: "gap", label: "Good enough (%)", hint: "Stop this close to the best; 0.01 if empty", number: true },
  { name: "warm_start", label: "Start from job", hint: "An earlier job's id" },
];

/** @type {Setting} */
export const TIME_LIMIT = { name: "time_limit_s", label: "Time limit (seconds)", hint: "10 if empty", number: true };

/** @type {Setting} */
export const NAME = { name: "name", label: "Name", hint: "Lookups ask for the mapping by it" };

/** @type {Setting} The `balance` of `LIMITS`, as a plain number. */
export const BALANCE_PERCENT = {
  name: "balance",
  label: "Balance (%)",
  hint: "How far above an even share a resource may go",
  number: true,
  unit: "%",
};

/**
 * @param {Setting[]} settings
 * @param {string[]} names
 */
export function named(settings, ...names) {
  return names.flatMap((name) => settings.filter((setting) => setting.name === name));
}

/** The settings of `READING` that bear on any table, and not on one kind of problem. */
export const TABLE_READING = named(
  READING,
  ...["demand_format", "drop_unknown", "decimal", "date_order", "column", "ignore_column", "skip", "fill_down"],
  ...["encoding", "sheet", "demand_sheet"],
);
