// What the scripts in assets/ share through `window.onePrice`. Another file here may add to `OnePrice`.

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
  onePrice: OnePrice;
  onePriceWidgets: Record<string, (props: any) => any>;
  Plotly: any;
}

interface OnePrice {
  site: { prefix: string; plotly: string; template: any; carried: string[]; maxFileBytes: number; maxArchiveBytes: number };

  // oneprice-address.js
  changedByReader: boolean;
  refresh(): void;
  useAddress(): string;
  link(): string;
  go(url: string): void;
  change(changes: Changes): void;
  remember(changes: Changes, options?: { push?: boolean }): void;
  ask(path: string, options?: RequestInit & { json?: unknown }): Promise<Response>;

  // oneprice-text.js
  joinList(items: string[]): string;
  splitList(text: string): string[];
  withChanges(url: string, changes: Changes): string;
  folded(text: string): string;
  choiceAsSettings(markets: string[], groups: [string, string[]][], chosen: Set<string>): Changes;

  // oneprice-pieces.js and oneprice-sections.js
  pieceStore(): { assemble(root: any, sent: Record<string, any>): any; names(): string[]; nextVisit(): void };
  mergeBlocks(old: Block[], first: Block[]): Block[];
  pictureFirst(blocks: Block[], roles: string[]): Block[];
  receive(delivery: Delivery | null, isFirst: boolean): void;
  holding(): { held: string[]; sight: [number, number][] };

  // oneprice-charts.js
  afterDraw: ((plot: any, figure: Figure, controls: HTMLElement) => void)[];
  loadPlotly(): Promise<unknown>;
  drawable(value: any): any;
  drawChart(plot: any, figure: Figure, controls: HTMLElement): Promise<void>;
  discardChart(plot: any): void;

  // oneprice-files.js, oneprice-grey.js, oneprice-pdf.js and oneprice-print.js
  withResolution(png: Uint8Array<ArrayBuffer>, dpi: number): Blob;
  deflated(bytes: BlobPart): Promise<Uint8Array<ArrayBuffer>>;
  zip(files: [string, Uint8Array<ArrayBuffer>][]): Promise<Blob>;
  saveFile(blob: Blob, filename: string): void;
  inGrey(figure: Figure): { figure: Figure; note: string };
  pdfPath(path: string): string;
  pdfText(text: string): string | null;
  svgToPdf(svg: any, millimetres: number, title: string): Promise<Blob>;
  printHeight(layout: Figure["layout"], width: number): number;
  refitted(figure: Figure): Figure;
  caption(words: Words, note?: string): string;
  offerChart(plot: any, words: Words): void;
  wordReport(kit: { parts: Record<string, string>; pictures: any[] }, onProgress: (text: string) => void): Promise<Blob>;

  // Pictures that draw themselves, for the block `Live`
  live: Record<string, (element: HTMLElement, data: any) => void>;
  lassoMap(
    element: HTMLElement,
    options: { dataset: string; chosen: string[]; onLasso(names: string[]): void },
  ): { choose(names: string[]): void };
}
