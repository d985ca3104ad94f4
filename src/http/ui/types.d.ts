// Types for the JSDoc annotations in assets/. The API's shapes are those of openapi.yaml, cut to what the pages read.

type Child = Node | string | false | null | undefined | Child[];
type Attributes = Record<string, string | number | boolean | undefined | ((event: Event) => unknown)>;
type Column<Row> = { title: string; class?: string; cell: (row: Row) => Child };
type Axis = { low: number; high: number; title: string; unit?: string };
type CallOptions = { method?: string; json?: object; form?: FormData; accept?: string; signal?: AbortSignal };

type Status = "queued" | "running" | "succeeded" | "failed" | "cancelled";
type Fault = { pointer: string; detail: string };
type Point = { phase: string; cost: number; bound: number; gap: number; seconds: number };
type Publication = { name: string; job: string; published_at: string };
type JobList = { jobs: Job[]; next: string | null };

interface Job {
  id: string;
  name: string;
  status: Status;
  created_at: string;
  progress: Point | null;
  result: Result | null;
  error: { code: string; detail: string } | null;
  notes: string[];
}

interface Result {
  expected_cost: number;
  lower_bound: number;
  baseline_cost: number | null;
  current_cost?: number;
  gap: number;
  stop_reason: string;
  solve_seconds: number;
  warnings: string[];
  estimate?: Estimate;
  moved?: number;
}

interface Estimate {
  mean: number;
  low: number;
  high: number;
  confidence: number;
  samples: number;
  baseline_mean: number | null;
  current_mean?: number;
  splits?: Splits;
}

type Load = { capacity: string; resource: string; load: number; min: number | null; max: number | null };

interface FileReading {
  part: string;
  name: string;
  content: string | null;
  columns: { header: string; role: string | null }[];
  rows: string[][];
  roles: string[];
}

interface Preview {
  files: FileReading[];
  notes: string[];
  job: { problem: string; requests: number; resources: number; samples: number | null; capacities: string[] } | null;
  errors: Fault[];
}

interface Evaluation {
  expected_cost: number;
  connection_cost: number;
  fixed_cost: number;
  quantiles: { p50: number; p95: number; p99: number };
  quantiles_exact: boolean;
  histogram: { low: number; high: number; probability: number }[];
  resources: { id: string; requests: number; probability: number; expected_cost: number }[];
}

interface Explanation {
  probability: number;
  marginal_cost: number;
  resources: { id: string; cost: number; added_cost: number; shared_count: number; shared_with: string[] }[];
  alternatives: { resources: string[]; added_cost: number; violations?: { detail: string }[] }[];
}

/** A row of the mapping; `keys` holds its ids in lower case, the request first. */
type Entry = { request: string; resources: string[]; keys: string[] };

type Move = { request: string; from: string[]; to: string[] };
type Split = { resources: number; share: number };
type Splits = { mapping: Split; baseline?: Split; current?: Split };
/** `orders` says in words what they were counted on. */
type CountedSplits = Splits & { orders: string };
type Compared = [label: string, value: number, tone: string];

type InputId = string | number;
type Limit = number | Record<string, number> | null;
type Capacity = { name: string; max?: Limit; min?: Limit; imbalance?: number | null };

/** A resource, a site, an edge or a pair. */
interface InputEntry {
  id?: InputId;
  from?: InputId;
  to?: InputId;
  cost?: number | null;
  fixed_cost?: number | null;
  x?: number;
  y?: number;
  lat?: number;
  lon?: number;
}

/** A job as it was submitted. */
interface Input {
  problem: {
    type: string;
    metric?: string;
    root?: InputId;
    directed?: boolean;
    max_copies?: number | null;
    max_distance?: number | null;
  } & { [list in "resources" | "sets" | "facilities" | "clients" | "vertices" | "edges" | "pairs"]?: InputEntry[] };
  distribution: { type: string; samples?: InputId[][] };
  constraints?: { capacities?: Capacity[]; max_open?: number; max_moves?: number; pinned?: object; forbidden?: object };
  current?: object;
  options?: { time_limit_s?: number; gap?: number; algorithm?: string; seed?: number; threads?: number };
}

type Spot = { x: number; y: number };
type Site = Spot & { id: string };
type Sites = { facilities: (Site & { clients: number })[]; clients: (Site & { facility: Site })[] };
type Placement = (spot: Spot) => [x: number, y: number];
type Vertex = Site;
type Edge = { id: string; from: Vertex; to: Vertex; cost: number };

interface Graph {
  type: string;
  vertices: Vertex[];
  edges: Edge[];
  root?: string;
  /** The two ends of each request of a multicut. */
  pairs: Map<string, string[]>;
  isDirected: boolean;
}

/** Values in words, by their labels. */
type Facts = Map<string, string>;
type FactRow = { label: string; first?: string; second?: string };
type Side = { job: Job; demand: string; entries?: Entry[]; figures: Facts; settings: Facts; loads: Facts };

/** What sets one form for a job apart from another. */
interface FormPlan {
  content: Child;
  reading: Setting[];
  solving: Setting[];
  toParts(entered: FormData): FormData;
  /** Whether enough has been given for a preview to be of use. */
  canPreview(parts: FormData): boolean;
}

/** An input of a form, named after the part that it fills. */
interface Setting {
  name: string;
  label: string;
  hint?: string;
  choices?: Record<string, string>;
  number?: boolean;
  /** Semicolons separate several values. */
  repeats?: boolean;
  /** Follows the value in the upload. */
  unit?: string;
  /** What the input starts with. */
  value?: string | number | null;
}

interface Window {
  SwaggerUIBundle(options: object): unknown;
}
