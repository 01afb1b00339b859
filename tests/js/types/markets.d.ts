// What the map, the time strip and the chooser in assets/markets/ take.

declare const ReactDOM: any;

type Line = {
  a: number;
  b: number;
  colour: string;
  tightness: number; // from 0 to 1; a tighter line is thicker, and lies on top
  dashed?: boolean;
  apart?: boolean; // its two prices were not seen to move together
  arrow?: boolean;
  value?: number;
  reading?: string;
  note?: string;
  select?: string[] | null; // the settings that a click gives its two markets to
};

// What is painted on the ground. Lists other than `lines`, `routes` and `ringed` have an entry for each market.
type Route = { d: string; colour: string; dashed?: boolean; opened?: number | null; closed?: number | null };
interface Marks {
  lines: Line[];
  dots?: (string | null)[];
  plain?: boolean; // without `dots`, a market that has no link is drawn like the others
  strengths?: number[];
  areas?: string[];
  routes?: Route[];
  ringed?: number[];
  scale?: ColourScale;
}

// `kind` is dot, line, dashed or absent.
type KeyEntry = { label: string; colour: string; kind: string; unused?: boolean };
type MapOnShow = { ground: Ground; picture: Marks; legend: KeyEntry[]; caption: string; chosen: Target; zoom: Zoom };

// From `Map` in components/figures/maps.
interface MapScene extends Marks {
  ground: Ground;
  legend: KeyEntry[];
  caption: string;
  select: string | null;
  pair?: Target;
  readings?: string[];
  notes?: string[];
  player?: {
    values: PackedTable;
    table?: Table;
    decimals: number | null;
    keys: string[];
    captions: string[] | null;
    frame: number;
    setting: string | null;
    label: string;
    missing: string;
  };
}

interface MapHandlers {
  namesAll?: boolean;
  describe?(target: Target): string[];
  onPoint?(target: Target | null): void;
  onChoose?(target: Target | null, second: boolean): void;
  onZoom?(zoom: Zoom): void;
  onLasso?(markets: number[], withAlt: boolean): void;
}

type NamedPeriod = Stretch & { colour?: string };
interface StripHandlers {
  onPoint?(row: number | null): void;
  onDate?(row: number): void;
  onPeriod?(first: number, last: number): void;
  onNamed?(index: number | null, first: number, last: number): void; // null for a new one
}
