// What the modules in assets/frame/ hand to each other.

type Changes = Record<string, string | null>; // null removes a setting from the link
type Figure = { data: any[]; layout: Record<string, any> };
type Words = { title: string; source: string; subtitle?: string; citation?: string; settings?: string };
type Block = { key: string; role: string; needs?: number; node?: any; stale?: boolean };
type Delivery = { sections: { index: number; whole: boolean; content: any }[]; pieces: Record<string, any> };

// Without JSX, React's types cannot tell which kind of element an event came from.
interface EventTarget {
  value?: any;
  checked?: boolean;
  files?: FileList;
  select?(): void;
  blur?(): void;
}

declare const Plotly: any;
interface Window {
  Plotly: any;
}

type Site = {
  prefix: string;
  plotly: string;
  template: any;
  menu: { first: string[][]; groups: [string, string[][]][]; methods: string[][]; more: string[][] };
  questions: Record<string, Record<string, string>>;
  carried: string[];
  held: string[];
  study: { edits: string[]; choices: string[]; first: string } | null;
  maxFileBytes: number;
  maxArchiveBytes: number;
};
