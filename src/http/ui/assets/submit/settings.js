// The upload form's optional inputs. An empty one is not sent, which leaves the file's own value or the default.

const DETECT = { "": "Detect" };

/** @type {Setting[]} Each is a part of the upload, as it is a flag of `premap convert`. */
export const READING = [
  {
    name: "format",
    label: "Problem format",
    choices: {
      ...DETECT,
      sets: "Table of sets and elements",
      sites: "Table of sites with coordinates",
      "vertex-cover": "Edges: vertex cover",
      "edge-cover": "Edges: edge cover",
      multicut: "Edges: multicut",
      "steiner-tree": "Edges: Steiner tree",
      json: "JSON",
      "orlib-scp": "OR-Library set cover",
      "orlib-rail": "OR-Library rail",
      "orlib-uflp": "OR-Library facility location",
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
  { name: "column", label: "Columns", hint: "Such as order=Invoice; item=SKU" },
  { name: "encoding", label: "Encoding", hint: "Such as windows-1251" },
  { name: "sheet", label: "Problem sheet", hint: "In a workbook" },
  { name: "demand_sheet", label: "Demand sheet", hint: "In a workbook" },
  { name: "facility_cost", label: "Facility cost", hint: "Sites: where the table has none", number: true },
  { name: "cost_per_distance", label: "Cost per distance", hint: "Sites: per km, or per unit of x, y", number: true },
  { name: "root", label: "Root", hint: "Steiner tree: where paths start" },
  { name: "undirected", label: "Steiner tree edges", choices: { "": "Go one way", true: "Go both ways" } },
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
