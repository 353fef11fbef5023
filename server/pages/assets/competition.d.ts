// The JSON about a competition that the page reads. Some of it extends the types of types.d.ts.

interface Standing {
  entry: number;
}

interface Leaderboard {
  baselines: Standing[];
}

interface Phase {
  name: string;
  league: boolean;
  state: 'upcoming' | 'open' | 'closed';
  opens: string | null;
  closes: string | null;
}

interface LeaguePlayer {
  name: string;
  feedback: string | null;
  house: boolean;
  counts: boolean;
}

interface CrossCell {
  regret: number | null;
  played: number;
  learner_forfeits: number;
  adversary_forfeits: number;
}

interface CrossTable {
  game: string;
  learners: LeaguePlayer[];
  adversaries: LeaguePlayer[];
  cells: CrossCell[][];
  value_low: number | null;
  value_high: number | null;
}

/** These are absent without a competition. */
interface StandingsDocument {
  phase?: string | null;
  phases?: Phase[];
  cross_tables?: CrossTable[];
  disqualified?: { entrant: string; reason: string }[];
}

type MarkdownNode = string | { tag: string; href?: string; children: MarkdownNode[] };

interface RulesDocument {
  organiser: MarkdownNode[];
  sections: { title: string; introduction: string; rules: { name: string; text: string }[] }[];
}

interface PairingScore {
  game: string;
  opponent: string;
  score: number | null;
  played: number;
  forfeits: number;
}

interface Entry extends Omit<Standing, 'rank' | 'entrant'> {
  ended: string;
  pairings: PairingScore[];
}

interface EntrantStanding {
  entrant: string;
  phase: string | null;
  league: boolean;
  track: 'adversary' | 'learner';
  feedback: string | null;
  rank: number;
  of: number;
  /** The number of the entry that counts. */
  entry: number;
  entries: Entry[];
}

interface EntrantsDocument {
  standings: EntrantStanding[];
}

interface MatchDocument {
  watchable: boolean;
}

interface RoundsDocument {
  dim: number;
  rounds: { round: number; decision: number[]; regret: number | null }[];
}

interface Snapshot {
  other_phases: StandingsDocument[];
  rules: RulesDocument | null;
  entrants: EntrantsDocument;
}

interface Source {
  phase(name: string): Promise<StandingsDocument>;
  rules(): Promise<RulesDocument | null>;
  entrant(name: string): Promise<EntrantsDocument>;
  /** Absent in a report, which holds no transcripts. */
  rounds?(id: string): Promise<RoundsDocument>;
}
