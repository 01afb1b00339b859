// What components/figures/explore/ sends, and what the scripts in assets/explore/ hand to each other.
// A market is its position in `Ground.names`. A row is a date's position in the whole record.

type PackedTable = { present: string; codes: string; levels: number[]; shape: [number, number] };
type Table = {
  row(row: number): number[];
  column(column: number): number[];
  logTotal(row: number): [sum: number, count: number];
};
type Sparse = (number | null)[];
type Stretch = { first: number; last: number; label: string };
type Marker = { label: string; from: number; to: number };
type Setting = { events: Marker[]; source: string; citation: string; subset: string; settings: Record<string, string> };

interface Ground {
  names: string[];
  labelOrder: number[];
  points: (number[] | null)[];
  size: [number, number];
  shapes: Record<string, string> | null; // null for the diagram
  note: string;
}

interface WholeRecord {
  ground: Ground;
  prices: PackedTable;
  routes?: { lines?: Route[]; refusal?: string };
  unit: string;
  sameUnit: boolean;
  starts: string[];
  ends: string[];
  spoken: string[];
  years: number[];
  firstYear: number;
  perYear: number;
  level: Sparse;
  low: Sparse;
  high: Sparse;
  gap: Sparse | null;
  gapTitle: string;
  coverage: number[];
}

interface ColourScale {
  title: string;
  suffix: string;
  log: boolean;
  signed: boolean;
  reverse: boolean;
  ticks: number[];
  tickTexts: string[];
  colours: string[];
}

// A layer of links has a row of `values` and a summary for the whole period, then for each window.
type Layer = {
  scale: ColourScale;
  wholeScale?: ColourScale;
  reading: string;
  changing?: string;
  values?: PackedTable;
  table?: Table;
  summaries?: string[];
};

interface Period {
  whole: Stretch;
  windows: Stretch[];
  usualRow: number;
  links: [number, number][];
  apart: PackedTable; // like a layer's values: 1 where a link's prices were not seen to move together
  apartTable?: Table;
  premiums: Sparse | null;
  layers: Record<string, Layer>;
  copies: number[];
  withheld: string;
  linkNote: string;
}

// Regions, or ties.
type Groups = {
  names?: string[];
  colours?: string[];
  of?: number[];
  summary?: string;
  reading?: string;
  refusal?: string;
  stability?: Sparse; // of regions; the rest are of ties
  halfLives?: Sparse;
  unit?: string;
  sentences?: string[];
  warning?: string;
};
type Shock = {
  source?: number;
  refusal?: string;
  summary?: string;
  scale?: ColourScale;
  unit?: string;
  captions?: string[]; // one for each step
  usualStep?: number;
  paths?: Record<number, number[]>; // of the markets that feel it
  bands?: [market: number, low: number[], high: number[]][]; // its own, then those that follow most
  absent?: number[];
};
type Scene = {
  record: WholeRecord;
  prices: Table;
  period: Period;
  regions?: Groups;
  ties?: Groups;
  shock?: Shock;
  coming?: Record<string, Promise<void>>;
};

type MarketCard = {
  sentence: string;
  premium?: string;
  region?: string;
  partners?: [market: number, correlation: number, dates: number][];
  alone?: string;
};
interface PairCard {
  sentence: string;
  markets?: number[];
  facts?: [string, string][];
  unit?: string;
  responses?: { horizons: number[]; values: Sparse[][] } | null; // by shock, then by price
  through?: { from: number; value: Sparse; low: Sparse; high: Sparse } | null;
}

type Zoom = { k: number; x: number; y: number };
type Target = { a: number | null; b: number | null };
type ViewState = Target & { layer: string; row: number | null; after: number | null; zoom: Zoom };

interface Picture extends Marks {
  routeKey?: KeyEntry[];
  kind: "links" | "markets" | "regions" | "ties" | "shock";
  groups?: Groups;
  shown: Stretch;
  step: number;
  summary: string;
  values?: number[];
}

type Series = { values: number[]; colour: string };
interface ChartSpec {
  title: string;
  xs: number[];
  range: number[];
  series: Series[];
  read(index: number): string[][]; // pieces of text, each with an optional colour
  resting?: string[][];
  hint?: string;
  band?: number[][];
  limits?: number[];
  log?: boolean;
  zero?: boolean;
  bare?: boolean;
  events?: Marker[];
  xTicks?(wanted: number): (string | number)[][];
  onPoint?(x: number | null): void;
}

interface PanelHandlers {
  timeHint: string;
  onPoint(target: Target | null): void;
  onPointAll(targets: Target[]): void;
  onPointDate(row: number | null): void;
  onChoose(target: Target): void;
  onShock(): void;
  onKeep?(markets: number[]): void;
}

// Where a screen lives. A saved report has no server, so it lacks `change` and `page`.
interface Home {
  link(): URLSearchParams;
  remember(changes: Changes, push: boolean): void;
  groups(layer: string): Promise<Groups>;
  shock(a: number): Promise<Shock>;
  card(a: number, b: number | null): Promise<MarketCard | PairCard>;
  change?(changes: Changes): void;
  page?(path: string, settings: Record<string, string>): string;
}
