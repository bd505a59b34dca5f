// What the language server, the extension and the panel say to each other.
import type { Place } from './diagnostic';
import type { Estimate, Warning } from './estimate';
import type { Failure } from './failure';
import type { Progress, RunEvent, RunOptions } from './run';

export const LANGUAGE_ID = 'spice';

/** The command behind a lens. Its one argument is a `RunTarget`. */
export const ESTIMATE_COMMAND = 'sigmalens.estimate';

export interface RunTarget {
  /** The netlist's document. */
  uri: string;
  /** Without it, a sample fails when any spec does. */
  spec?: string;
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
    /** By URI, the text of edited documents that LSP does not synchronize: an include can have any name. */
    otherUnsaved?: Record<string, string>;
  };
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
}

/** All that the panel shows of a run. */
export interface RunView {
  /** The netlist's name, for display. */
  netlist: string;
  spec?: string;
  state: 'running' | 'cancelling' | 'ended';
  progress?: Omit<Progress, 'estimate'>;
  notices: Warning[];
  /** Provisional until the run has ended. */
  estimate?: Estimate;
  failure?: Failure;
}

/** What the user can ask for in the panel. */
export type PanelAction =
  | { type: 'cancel' }
  | { type: 'runAgain' }
  | { type: 'reveal'; place: Place }
  | { type: 'openSimulatorSettings' };

/** A hidden panel loses its page, so each new page says `ready` and is sent the whole view. */
export type FromPanel = PanelAction | { type: 'ready' };
export type ToPanel = { type: 'show'; view: RunView };
