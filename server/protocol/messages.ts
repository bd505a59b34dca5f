// What the language server, the extension and the panel say to each other.
import type { Place } from './diagnostic';
import type { Checkup } from './doctor';
import type { Requirement, Warning } from './estimate';
import type { Extraction } from './extraction';
import type { Failure } from './failure';
import type { Remedy } from './guidance';
import type { Layout } from './layout';
import type { RunRecord, RunResult, SampleChoice, StoredRun } from './result';
import type { RunOptions } from './options';
import type { ExtractionRequest, Progress, RunEvent, RunRequest } from './run';
import type { LineChange } from './sizing';

export const LANGUAGE_ID = 'spice';
export const GEOMETRY_LANGUAGE_ID = 'fastcap';

// The commands behind the lenses that start a run. The one argument of each is a `RunTarget`.
export const ESTIMATE_COMMAND = 'sigmalens.estimate';
export const DISTRIBUTION_COMMAND = 'sigmalens.distribution';
export const CORNERS_COMMAND = 'sigmalens.corners';
export const SIZE_COMMAND = 'sigmalens.size';
export const NOMINAL_COMMAND = 'sigmalens.nominal';
export const EXTRACT_COMMAND = 'sigmalens.extract';
/** Its one argument is a `SpecRequest`. */
export const ADD_SPEC_COMMAND = 'sigmalens.addSpec';
/** Its one argument is the companion's URI. */
export const OPEN_COMPANION_COMMAND = 'sigmalens.openCompanion';
/** Its one argument is a run's folder. */
export const OPEN_RUN_COMMAND = 'sigmalens.openRun';

export interface RunTarget {
  /** The netlist's document, or the geometry's. */
  uri: string;
  /** Without it, a sample fails when any spec does. */
  spec?: string;
  kind?: (RunRequest | ExtractionRequest)['kind'];
  corner?: string;
  metric?: string;
  /** For this run alone. What may be executed is only for the settings to say. */
  options?: Pick<
    Partial<RunOptions>,
    'method' | 'resume' | 'out' | 'relError' | 'maxSims' | 'set' | 'samples'
  >;
}

export function isEnd({ type }: RunEvent): boolean {
  return type === 'result' || type === 'nominal' || type === 'extraction' || type === 'failure';
}

export interface SpecRequest {
  uri: string;
  /** What the spec is to be about. Without it, the user is asked. */
  expression?: string;
}

/** Something that a spec could be about. */
export interface SpecOffer {
  expression: string;
  nominal: number;
  /** What the netlist lacks to measure it and to make it vary. */
  additions: Addition[];
}

export interface SpecList {
  uri: string;
  specs: { name: string; condition: string; place: Place }[];
  corners: { name: string; conditions: string }[];
}

export interface Addition {
  /** The document to edit. */
  uri: string;
  /** It is the netlist's companion, which may not exist yet. */
  isCompanion?: boolean;
  /** What is added, the line to show last. */
  lines: string[];
  /** As LSP's `TextEdit`s. */
  edits: { range: Record<'start' | 'end', { line: number; character: number }>; newText: string }[];
}

/** A past run, as much as a list needs of it. */
export interface RunSummary extends Pick<RunRecord, 'kind' | 'netlist' | 'started'> {
  folder: string;
  /** What was asked: a spec or a metric, and the corner. */
  subject: string;
  /** What the user has called it. */
  name?: string;
  isRunning: boolean;
  /** What was found, in a few words. Absent while the run goes on, or if it was killed. */
  outcome?: string;
  verdict?: Requirement['verdict'];
  /** The netlist or a file that it includes has changed since. */
  stale: boolean;
}

/** How a run stands to the netlist as it is now. */
export interface Freshness {
  stale: boolean;
  /** It is a sizing, and the netlist has its sizes. */
  applied: boolean;
}

export type ExportFormat = 'html' | 'csv';

/** Custom LSP requests from the extension, by method. */
export interface ClientRequests {
  /** The runs of the netlists in these directories and beside the open documents, newest first. */
  'sigmalens/listRuns': { params: { directories: string[] }; result: RunSummary[] };
  /** Empty until a nominal run of the netlist has measured something. */
  'sigmalens/specOffers': { params: { uri: string }; result: SpecOffer[] };
  /** `condition` is what follows the expression on its `*@fail` line. */
  'sigmalens/specAddition': {
    params: { uri: string; expression: string; condition: string };
    result: Addition & { name: string };
  };
  /** Of the open netlists. */
  'sigmalens/listSpecs': { params: Record<string, never>; result: SpecList[] };
  /** It changes with the text of any of a geometry's files. */
  'sigmalens/geometryVersion': { params: { uri: string }; result: string };
  'sigmalens/changedLines': { params: { earlier: string; later: string }; result: LineChange[] };
  'sigmalens/nameRun': { params: { folder: string; name: string }; result: void };
  'sigmalens/deleteRun': { params: { folder: string }; result: void };
  /** Null if the netlist has `*@tune` lines. Otherwise lines for these remedies, or by default for its last estimate's. */
  'sigmalens/tuneOffer': { params: { uri: string; remedies?: Remedy[] }; result: Addition | null };
  /** `uri` is the netlist whose folder and `.spiceinit` to try ngspice with. */
  'sigmalens/doctor': { params: { uri?: string; options: Partial<RunOptions> }; result: Checkup };
  'sigmalens/openRun': { params: { folder: string }; result: StoredRun & Freshness & { isRunning: boolean } };
  'sigmalens/replay': {
    params: { folder: string; sample: SampleChoice };
    result: { sample: number; netlist: string };
  };
  'sigmalens/export': { params: { folder: string; format: ExportFormat; file: string }; result: void };
}

export interface InitializationOptions {
  /** The server runs nothing until it is told so, here or by `sigmalens/workspaceTrusted`. */
  workspaceTrusted: boolean;
}

/** Custom LSP notifications from the extension, by method. */
export interface ClientNotifications {
  'sigmalens/startRun': {
    /** Chosen by the client, so that it knows a run before the run's first event arrives. */
    runId: number;
    target: RunTarget;
    options: Partial<RunOptions>;
  };
  /** By URI, the text of all edited documents that LSP does not synchronize: an include can have any name. */
  'sigmalens/otherUnsaved': { texts: Record<string, string> };
  /** The runs' folders are to be read again. */
  'sigmalens/refreshRuns': Record<string, never>;
  'sigmalens/cancelRun': { runId: number };
  'sigmalens/workspaceTrusted': Record<string, never>;
}

/** Custom LSP notifications from the language server, by method. */
export interface ServerNotifications {
  'sigmalens/runEvent': {
    runId: number;
    /** The path by which the event's places name the netlist; an untitled document has a made-up one. */
    netlist: string;
    event: RunEvent;
  };
  /** A run has come or gone, or may have gone stale. */
  'sigmalens/runsChanged': Record<string, never>;
}

/** All that the panel shows of a run. */
export interface RunView extends Partial<Freshness> {
  /** The netlist's name, for display. */
  netlist: string;
  spec?: string;
  state: 'running' | 'cancelling' | 'ended';
  progress?: Omit<Progress, 'estimate' | 'sizing' | 'table' | 'folder'>;
  notices: Warning[];
  /** Provisional until the run has ended. */
  result?: RunResult;
  failure?: Failure;
  name?: string;
  /** Where the run is kept. Replay and export need it, and that the run has ended. */
  folder?: string;
  /** Present when the run extracts a geometry, and filled in as it goes. */
  geometry?: { layout?: Layout; extraction?: Extraction; subcircuit?: string };
}

export interface ComparedRun {
  record: RunRecord;
  result: RunResult;
  name?: string;
}

/** Two runs of one kind, the earlier first. */
export type Comparison = [earlier: ComparedRun, later: ComparedRun];

/** What the user can ask for in the panel. */
export type PanelAction =
  | { type: 'cancel' }
  | { type: 'runAgain' }
  | { type: 'halveError' }
  | { type: 'resume' }
  | { type: 'size'; remedies?: Remedy[] }
  | { type: 'apply' }
  | { type: 'addSpec'; expression: string; condition: string }
  | { type: 'rename' }
  | { type: 'delete' }
  /** The netlist as it is now, after Apply. */
  | { type: 'estimate' }
  | { type: 'reveal'; place: Place }
  /** `row` is the folder of a row of a corner table. */
  | { type: 'replay'; sample: SampleChoice; row?: string }
  | { type: 'export'; format: ExportFormat }
  | { type: 'compare' }
  | { type: 'openSubcircuit' }
  | { type: 'openSimulatorSettings' };

/** A hidden panel loses its page, so each new page says `ready` and is sent the whole view. */
export type FromPanel = PanelAction | { type: 'ready' };
export type ToPanel =
  { type: 'show'; view: RunView } | { type: 'compare'; comparison: Comparison; changes?: LineChange[] };

/** What VS Code keeps of the panel over a reload. */
export type PanelState = Pick<RunView, 'folder'> & { wasRunning?: boolean };

/** What an exported report carries. */
export type ReportData = ComparedRun;
