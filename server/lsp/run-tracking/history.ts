import { dirname } from 'node:path';
import type { Sources } from '../../netlist/text/sources';
import type { Estimate } from '../../protocol/estimate';
import type { Freshness, RunSummary } from '../../protocol/messages';
import type { StoredRun } from '../../protocol/result';
import { holderOf } from '../../runs/folder/lock';
import { isStale, listRunsIn, openRun } from '../../runs/folder/store';
import { summarize } from './run-summary';

/** Past runs. Their folders are read once, but whether a run is stale is judged each time it is asked for. */
export class History {
  private readonly byDirectory = new Map<string, StoredRun[]>();

  constructor(private readonly sources: Sources) {}

  list(directories: string[]): RunSummary[] {
    return [...new Set(directories)]
      .flatMap((directory) => this.runsIn(directory))
      .sort((a, b) => b.record.started.localeCompare(a.record.started))
      .map((run) => this.summary(run));
  }

  /** The newest run of a netlist that is of the wanted sort. */
  last(netlist: string, wanted: (run: StoredRun) => boolean): RunSummary | undefined {
    const run = this.runsOf(netlist).find(wanted);
    return run && this.summary(run);
  }

  /** The newest estimate of a netlist, if it is of the text as it stands. */
  currentEstimate(netlist: string): Estimate | undefined {
    const run = this.runsOf(netlist).find(({ result }) => result?.kind === 'estimate' && !result.set);
    return run?.result?.kind === 'estimate' && !isStale(run.record, this.sources) ? run.result : undefined;
  }

  /** A netlist's latest run, if it was cut short and can go on. */
  resumable(netlist: string): StoredRun | undefined {
    const run = this.runsOf(netlist).at(0);
    if (!run || (run.result && run.result.status !== 'cancelled')) return undefined;
    return holderOf(run.folder) || isStale(run.record, this.sources) ? undefined : run;
  }

  open(folder: string): StoredRun & Freshness & { isRunning: boolean } {
    const run = openRun(folder);
    return { ...run, ...this.freshnessOf(run), isRunning: holderOf(folder) !== undefined };
  }

  forget(): void {
    this.byDirectory.clear();
  }

  private summary(run: StoredRun): RunSummary {
    return summarize(run, this.freshnessOf(run).stale, holderOf(run.folder) !== undefined);
  }

  private freshnessOf({ record, result }: StoredRun): Freshness {
    const differs = isStale(record, this.sources);
    const applied =
      differs && result?.kind === 'sizing' && !isStale({ ...record, files: result.filesAfter }, this.sources);
    return { stale: differs && !applied, applied };
  }

  private runsOf(netlist: string): StoredRun[] {
    return this.runsIn(dirname(netlist)).filter(({ record }) => record.netlist === netlist);
  }

  private runsIn(directory: string): StoredRun[] {
    const runs = this.byDirectory.get(directory) ?? listRunsIn(directory);
    this.byDirectory.set(directory, runs);
    return runs;
  }
}
