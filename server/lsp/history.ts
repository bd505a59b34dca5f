import { dirname } from 'node:path';
import type { Sources } from '../netlist/sources';
import type { RunSummary } from '../protocol/messages';
import type { StoredRun } from '../protocol/result';
import { isStale, listRunsIn, openRun } from '../runs/store';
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
    const run = this.runsIn(dirname(netlist)).find((run) => run.record.netlist === netlist && wanted(run));
    return run && this.summary(run);
  }

  open(folder: string): StoredRun & { stale: boolean } {
    const run = openRun(folder);
    return { ...run, stale: isStale(run.record, this.sources) };
  }

  forget(): void {
    this.byDirectory.clear();
  }

  private summary(run: StoredRun): RunSummary {
    return summarize(run, isStale(run.record, this.sources));
  }

  private runsIn(directory: string): StoredRun[] {
    const runs = this.byDirectory.get(directory) ?? listRunsIn(directory);
    this.byDirectory.set(directory, runs);
    return runs;
  }
}
