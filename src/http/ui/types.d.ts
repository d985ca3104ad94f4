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

type InputSite = { id: string | number; x?: number; y?: number; lat?: number; lon?: number };
type Site = { id: string; x: number; y: number };
type Sites = { facilities: (Site & { clients: number })[]; clients: (Site & { facility: Site })[] };
type Placement = (site: Site) => [x: number, y: number];

/** An input of the upload form, named after the part that it fills. */
interface Setting {
  name: string;
  label: string;
  hint?: string;
  choices?: Record<string, string>;
  number?: boolean;
  /** Semicolons separate several values. */
  repeats?: boolean;
}

interface Window {
  SwaggerUIBundle(options: object): unknown;
}
