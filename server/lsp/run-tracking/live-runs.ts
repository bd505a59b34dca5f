import { dirname } from 'node:path';
import type { Checkup } from '../../protocol/doctor';
import type { Failure } from '../../protocol/failure';
import {
  isEnd,
  type ClientNotifications,
  type ClientRequests,
  type ServerNotifications,
} from '../../protocol/messages';
import type { RunEvent } from '../../protocol/run';
import { examine } from '../../runs/doctor';
import { startRun } from '../../runs/process/spawn';
import type { Workspace } from '../documents/workspace';
import { withProbes } from '../fixes/suggested-specs';
import { objectionsIn, valuesOf, withoutProbes } from './run-findings';

const UNTRUSTED: Failure = {
  kind: 'input',
  message: 'Nothing is simulated or extracted in an untrusted workspace, because a netlist can run commands.',
  diagnostics: [],
};

/** The runs that the editor has started. Every one of them passes the trust check here. */
export class Runs {
  private allowed = false;
  private readonly active = new Map<number, { cancel(): void }>();

  constructor(
    private readonly workspace: Workspace,
    private readonly report: (params: ServerNotifications['sigmalens/runEvent']) => void,
  ) {}

  /** The user trusts the workspace. VS Code restarts its extensions to take that back. */
  allow(): void {
    this.allowed = true;
  }

  start({ runId, target, options }: ClientNotifications['sigmalens/startRun']): void {
    const file = this.workspace.subjectOf(target.uri);
    const report = (event: RunEvent): void => this.report({ runId, netlist: file, event });
    if (!this.allowed) return report({ type: 'failure', failure: UNTRUSTED });

    if (target.kind === 'nominal') this.workspace.readWhole(file);
    // An edit replaces this object, so a late failure cannot mark lines that have since moved.
    const netlist = this.workspace.netlistAt(file);
    const document = netlist ?? this.workspace.geometryAt(file);
    if (document) document.runDiagnostics = [];

    const { kind, spec, corner, metric } = target;
    // An option that is present but undefined would hide the netlist's own.
    const chosen = {
      ...options,
      ...(spec && { spec }),
      ...(corner && { corner }),
      ...(metric && { metric }),
    };
    const probed = kind === 'nominal' && netlist ? withProbes(netlist) : undefined;
    const unsaved = { ...this.workspace.texts(), ...(probed && { [file]: probed.text }) };
    const run = startRun({ kind, file, unsaved, options: chosen }, (event) => {
      if (isEnd(event)) this.active.delete(runId);
      if (event.type === 'nominal' && netlist && probed) {
        this.workspace.setNominal(netlist, valuesOf(event.nominal));
        event = { ...event, nominal: withoutProbes(event.nominal, probed.probes) };
      }
      document?.runDiagnostics.push(...objectionsIn(event));
      report(event);
    });
    this.active.set(runId, run);
  }

  async examine({ uri, options }: ClientRequests['sigmalens/doctor']['params']): Promise<Checkup> {
    if (!this.allowed) throw new Error(UNTRUSTED.message);
    return examine(uri ? dirname(this.workspace.pathOf(uri)) : this.workspace.untitledFolder, options);
  }

  cancel(runId: number): void {
    this.active.get(runId)?.cancel();
  }

  cancelAll(): void {
    for (const run of this.active.values()) run.cancel();
  }
}
