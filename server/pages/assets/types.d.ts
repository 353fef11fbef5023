// The JSON that the page reads: see docs/web.md, and study.h.

interface StatusDocument {
  matches: { running: number; finished: number; forfeited: number; aborted: number };
  rounds: number;
}

interface Competition {
  name: string;
  state: 'upcoming' | 'open' | 'closed';
  opens: string | null;
  closes: string | null;
}

interface Standing {
  rank: number;
  entrant: string;
  score: number;
  score_low: number | null;
  score_high: number | null;
  played: number;
  required: number;
  forfeits: number;
}

interface Leaderboard {
  track: 'adversary' | 'learner';
  feedback: string | null;
  standings: Standing[];
}

interface StandingsDocument {
  competition: Competition | null;
  leaderboards: Leaderboard[];
}

interface MatchRow {
  match_id: string;
  number: number;
  status: 'running' | 'finished' | 'forfeited' | 'aborted';
  entrant: string | null;
  assignment: string | null;
  learner: string;
  adversary: string;
  dim: number;
  rounds: number;
  planned_rounds: number;
  regret: number | null;
  score: number | null;
  started: string;
  ended: string | null;
}

interface MatchesDocument {
  matches: MatchRow[];
  next: number | null;
}

interface Game {
  set: string;
  dim: number;
  diameter: number;
  adversary_class: string;
  lipschitz: number;
  exp_concavity: number;
  smoothness: number | null;
  strong_convexity: number;
  fee?: number;
  rounds_per_year?: number;
}

interface Verdict {
  party: string;
  round: number;
  rule: string;
  message: string;
  witness: number[][];
}

interface MatchResult {
  rounds: number;
  seed: number | null;
  adversary_seed: number | null;
  seed_salt: string | null;
  learner_loss: number;
  comparator_loss: number | null;
  comparator_gap: number | null;
  comparator_converged: boolean;
  comparator_point: number[];
  regret: number | null;
  regret_bound: number | null;
  wealth: number | null;
  comparator_wealth: number | null;
  queries: number;
  simulator_evaluations: number;
  qubits: number | null;
  noise: { dephasing: number; readout: number; failure: number } | null;
  simulation_error: number | null;
  backends: string[];
  constants: 'proved' | 'sampled' | null;
  certified: boolean;
  verdict: Verdict | null;
  curve: { round: number; regret: number; regret_bound: number | null }[];
  game_value: number | null;
  warnings: string[];
  accuracy: number | null;
  net_wealth: number | null;
  turnover: number | null;
  annual_return: number | null;
  sharpe_ratio: number | null;
  max_drawdown: number | null;
  best_asset: number | null;
  best_asset_wealth: number | null;
  next_weights: number[];
  assets: string[];
  wealth_curve: WealthPoint[];
}

interface WealthPoint {
  round: number;
  learner: number;
  uniform: number;
  hold: number;
  best_asset: number;
}

interface MatchDocument extends MatchRow {
  withheld: boolean;
  game: Game;
  seed_commitment: string | null;
  result: MatchResult | null;
}

interface Estimate {
  y: number;
  low: number | null;
  high: number | null;
}

interface PlotPoint extends Estimate {
  x: number;
}

interface Series {
  label: string;
  colour: number;
  dashed: boolean;
  points: PlotPoint[];
}

interface Plot {
  title: string;
  note: string;
  x_label: string;
  y_label: string;
  log_x: boolean;
  log_y: boolean;
  series: Series[];
}

interface TextTable {
  title: string;
  columns: string[];
  text_columns: number;
  rows: string[][];
  bars: Estimate[];
  folded: boolean;
}

interface Claim {
  statement: string;
  criterion: string;
  measured: string;
  verdict: 'holds' | 'fails' | 'unclear';
}

interface Study {
  title: string;
  note: string;
  sections: { title: string; note: string; claims: Claim[]; plots: Plot[]; tables: TextTable[] }[];
}

/** A ledger as a report holds it. */
interface Snapshot {
  written: string;
  status: StatusDocument;
  standings: StandingsDocument;
  matches: MatchDocument[];
  omissions: string[];
}

/** The data inside a static page. */
interface Embedded {
  ledger: Snapshot | null;
  study: Study | null;
}

/** The API, or a snapshot that stands in for it. */
interface Source {
  status(): Promise<StatusDocument>;
  standings(): Promise<StandingsDocument>;
  matches(query: Record<string, string>): Promise<MatchesDocument>;
  match(id: string): Promise<MatchDocument>;
}

/** What a route shows. It is drawn again only when `data` changes. */
interface View {
  data: unknown;
  /** Set if the data cannot change, so that it need not be asked for again. */
  final?: boolean;
  draw(): (HTMLElement | false)[];
}

interface Column<Row> {
  title: Node | string;
  /** Classes, such as ".number.wide". */
  style?: string;
  cell(row: Row): Node | string | null | false;
}

/** As much of Chart.js as the page uses. */
declare class Chart {
  constructor(canvas: HTMLElement, config: object);
  static defaults: { font: { family: string } };
  static getChart(canvas: HTMLElement): Chart | undefined;
  setDatasetVisibility(index: number, visible: boolean): void;
  update(): void;
  destroy(): void;
}
