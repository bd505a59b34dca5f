// Each spec at each corner.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Sources } from '../../netlist/text/sources';
import type { Estimate, Warning } from '../../protocol/estimate';
import { InputError } from '../../protocol/failure';
import type { RunOptions } from '../../protocol/options';
import { isOpen, type CornerTable, type StoredRun } from '../../protocol/result';
import { missingFrom } from '../../protocol/row-warnings';
import { describeCell } from '../../protocol/sizing';
import { sum } from '../../stats/summary';
import type { Spec } from '../../study/measurements/specs';
import { unitOf } from '../../study/measurements/units';
import { runEstimate } from '../estimate/estimate';
import { netlistWarnings, worstFirst } from '../estimate/result';
import { lockFolder } from '../folder/lock';
import { beginRecord } from '../folder/record';
import { createRunFolder, FILES, openRun, SHARED_SAMPLE, writeJson } from '../folder/store';
import { usualEstimate, usualGuidance } from '../pace';
import { cornersIn, prepare, type Plan } from '../prepare';
import type { Finished, RunHooks } from '../session';
import { doubtsFrom, sampleBulk, SHARED_SIMULATIONS, type SharedSample } from './bulk';
import { partOf, seenOnlyIn } from './joint';
import { adviceOnOpenRows } from './open-rows';

const LEAST_SIMULATIONS_EACH = 20;
/** The means and sigmas may take at most this part of the budget. */
const MOST_FOR_BULK = 0.25;

export async function runTable(
  plan: Plan,
  sources: Sources,
  hooks: RunHooks,
): Promise<Finished<CornerTable>> {
  const { study, options, edition } = plan;
  // Every corner is read before any is simulated, so that a fault in the last is not found an hour in.
  const corners = cornersIn(plan).map((corner) => {
    const own = { ...options, corner, resume: false, until: 'error' as const };
    const read = prepare({ file: study.file, options: own }, sources, edition);
    return {
      ...read,
      specs: read.study.specs.filter(({ name }) => plan.specs.some((spec) => spec.name === name)),
    };
  });
  const count = sum(corners.map(({ specs }) => specs.length));
  if (options.maxSims < LEAST_SIMULATIONS_EACH * count) {
    throw new InputError(
      `--max-sims is shared by ${count} estimates, so it must be at least ${LEAST_SIMULATIONS_EACH * count}, got ${options.maxSims}.`,
    );
  }
  const folder = createRunFolder(study.file, options.out);
  const unlock = lockFolder(folder);
  try {
    const files = Object.fromEntries(corners.flatMap((corner) => Object.entries(corner.files)));
    beginRecord(folder, { ...plan, files }, 'corners');
    const result = await new TableRun(plan, corners, folder, hooks).fill();
    writeJson(folder, FILES.result, result);
    return { result, folder };
  } finally {
    unlock();
  }
}

/** The estimates share the budget: each may take an equal part of what is left. */
class TableRun {
  private readonly rows: CornerTable['rows'] = [];
  /** By folder: the simulations of each estimate and shared sample, with guidance's. */
  private readonly spent = new Map<string, number>();
  private readonly tried = new Set<string>();
  private readonly noticed = new Set<string>();
  /** It has been given more than it had, for the rows that were left open. */
  private readonly goesFurther: boolean;
  private readonly rowCount: number;
  private simulations = 0;
  private shared = 0;
  private rowsToRun: number;

  constructor(
    private readonly plan: Plan,
    private readonly corners: Plan[],
    private readonly folder: string,
    private readonly hooks: RunHooks,
  ) {
    const { resumed, options } = plan;
    const before = resumed?.record.options;
    this.goesFurther =
      before !== undefined && (options.maxSims > before.maxSims || options.relError < before.relError);
    this.rowCount = this.rowsToRun = sum(corners.map(({ specs }) => specs.length));
    if (!resumed) return;
    // What is stored has been spent, whichever row comes first.
    for (const run of readdirSync(folder)) {
      const { kept } = this.storedIn(run);
      if (kept) this.spent.set(run, kept.simulations + kept.guidance.simulations);
      else if (SHARED_SAMPLE.test(run)) this.spent.set(run, SHARED_SIMULATIONS);
    }
    if (this.goesFurther && resumed.result?.kind === 'corners' && resumed.result.status === 'done')
      this.rowsToRun = resumed.result.rows.filter((row) => this.goesOn(row)).length;
  }

  async fill(): Promise<CornerTable> {
    const { signal } = this.hooks;
    for (const [index, corner] of this.corners.entries()) {
      await this.fillCorner(corner, index).catch((error: unknown) => {
        if (!signal?.aborted) throw error;
      });
      if (signal?.aborted) break;
    }
    if (!signal?.aborted) return this.table('done');
    const table = this.table('cancelled');
    const done = this.rows.filter(({ status }) => status !== 'cancelled').length;
    const message = `The run was cancelled with ${done} of ${this.rowCount} rows done, so the design has no verdict. --resume goes on with it.`;
    return { ...table, warnings: [{ code: 'cancelled', message }, ...table.warnings!] };
  }

  private async fillCorner(corner: Plan, index: number): Promise<void> {
    const { specs, design, options, study } = corner;
    const sample = await this.sharedSample(corner, index);
    const add = (spec: Spec, estimate: Estimate, run: string): void => {
      const conditions = study.corners.find(({ name }) => name === options.corner)?.conditions;
      const [bulk, unit] = [sample?.bulks[specs.indexOf(spec)], unitOf(spec.expression, design)];
      const row = { ...estimate, run, conditions, condition: spec.text, unit, bulk };
      if (sample) {
        warn(row, missingFrom([row], sample.warnings ?? []));
        warn(row, doubtsFrom(sample, specs.indexOf(spec), row));
      }
      this.rows.push(row);
      this.tell('', 0, this.table('cancelled'));
    };
    const rowOf = (spec: Spec): Estimate | undefined =>
      this.rows.find((row) => row.corner === options.corner && row.spec === spec.name);
    const folderFor = (some: Spec[]): string =>
      [
        index * specs.length + specs.indexOf(some[0]) + 1,
        options.corner ?? [],
        some.length > 1 ? `${some.length}-specs` : some[0].name,
      ]
        .flat()
        .join('-')
        .replace(/[^\w-]/g, '_');

    const joints = new Map<Estimate, Spec[]>();
    for (const { max } of this.plan.options.until === 'verdict' ? specs : []) {
      const together = specs.filter((spec) => max !== undefined && spec.max === max && !rowOf(spec));
      const run = together.length > 1 ? folderFor(together) : undefined;
      if (!run || this.tried.has(run)) continue;
      const joint = await this.estimate(corner, together, run);
      if (!joint) continue;
      joints.set(joint, together);
      for (const spec of together) {
        const part = partOf(joint, spec, together);
        if (part) add(spec, part, run);
      }
    }
    for (const spec of specs.filter((own) => !rowOf(own))) {
      const estimate = await this.estimate(corner, [spec], folderFor([spec]));
      if (estimate) add(spec, estimate, folderFor([spec]));
    }
    for (const [joint, together] of joints) {
      const rows = together.flatMap((spec) => rowOf(spec) ?? []);
      const unseen = seenOnlyIn(joint, rows);
      for (const row of rows) warn(row, unseen);
    }
  }

  private async sharedSample(corner: Plan, index: number): Promise<SharedSample | undefined> {
    const { plan, folder } = this;
    const { maxSims } = plan.resumed?.record.stages[0] ?? plan.options;
    if (plan.options.guidance === false || SHARED_SIMULATIONS * this.corners.length > MOST_FOR_BULK * maxSims)
      return undefined;
    const name = `bulk-${index + 1}.json`;
    this.tell(`${describeCell({ spec: 'All specs', corner: corner.options.corner })}: Sampling the bulk`, 0);
    const sample = await sampleBulk(corner, this.ownHooks(), {
      folder,
      name,
      isResumed: plan.resumed !== undefined,
    });
    this.spent.set(name, sample?.simulations ?? 0);
    this.shared += sample?.simulations ?? 0;
    return sample;
  }

  /** Undefined if the run is cancelled before it samples. */
  private async estimate(corner: Plan, specs: Spec[], run: string): Promise<Estimate | undefined> {
    const { plan } = this;
    if (this.hooks.signal?.aborted) return undefined;
    this.tried.add(run);
    const out = join(this.folder, run);
    const { resumed, kept } = this.storedIn(run);
    let result = kept;
    if (!kept || (this.goesFurther && specs.length === 1 && this.goesOn(kept))) {
      const before = this.spent.get(run) ?? 0;
      const rowsLeft = Math.max(1, Math.min(this.rowsToRun, this.rowCount - this.rows.length));
      // An estimate of several specs may decide none of them, so it has no more than one row would.
      const part = Math.floor(
        (plan.options.maxSims - sum(this.spent.values())) / (rowsLeft + Number(specs.length > 1)),
      );
      const options = this.optionsFor(corner, specs, out, before + part);
      // Once specs together are above their max=, only estimates of their own can say more.
      const thresholds =
        specs.length > 1 ? { passBelow: specs[0].max!, failAbove: specs[0].max! } : undefined;
      const subject = describeCell({
        spec: specs.map(({ name }) => name).join(', '),
        corner: options.corner,
      });
      const finished = await runEstimate(
        { ...corner, options, resumed, specs, subjects: specs, thresholds },
        {
          ...this.ownHooks(),
          onProgress: ({ phase, simulations }) => this.tell(`${subject}: ${phase}`, simulations - before),
        },
      );
      if (!finished.folder) return undefined;
      result = finished.result;
      if (kept) this.rowsToRun--;
    }
    this.spent.set(run, result!.simulations + result!.guidance.simulations);
    this.simulations += result!.simulations;
    return result;
  }

  /** `kept` is the result of an estimate that has ended. */
  private storedIn(run: string): { resumed?: StoredRun; kept?: Estimate } {
    const { resumed: table } = this.plan;
    const out = join(this.folder, run);
    const resumed = table && existsSync(join(out, FILES.record)) ? openRun(out) : undefined;
    // A folder that was named for an earlier table still holds that one's rows.
    if (!resumed || resumed.record.started < table!.record.started) return {};
    const { result } = resumed;
    return {
      resumed,
      kept: result?.kind === 'estimate' && result.status !== 'cancelled' ? result : undefined,
    };
  }

  private optionsFor(corner: Plan, specs: Spec[], out: string, maxSims: number): RunOptions {
    const { until, guidance } = this.plan.options;
    const isForVerdict = until === 'verdict';
    return {
      ...corner.options,
      ...{ out, maxSims, until },
      spec: specs.length === 1 ? specs[0].name : undefined,
      // A verdict is to be cheap, but one who sees a Fail wants to see why.
      ...(isForVerdict && { guidance: false, waveforms: guidance !== false }),
    };
  }

  /** Whether more simulations are for this row. */
  private goesOn(row: Estimate): boolean {
    return this.plan.options.until !== 'verdict' || isOpen(row);
  }

  private table(status: CornerTable['status']): CornerTable {
    const { plan, rowCount, simulations } = this;
    // Before its first row, or without one at some corner, a table is all that can carry these.
    const ofNetlist = new Map(
      [plan, ...this.corners].flatMap(netlistWarnings).map((own) => [own.message, own]),
    );
    for (const { message } of this.rows.flatMap(({ warnings }) => warnings)) ofNetlist.delete(message);
    return {
      format: 1,
      kind: 'corners',
      netlist: plan.study.file,
      rows: this.rows.toSorted(worstFirst),
      simulations,
      sharedSimulations: this.shared,
      status,
      warnings: [...adviceOnOpenRows(this.rows, rowCount, plan.options), ...ofNetlist.values()],
    };
  }

  private ownHooks(): RunHooks {
    const { hooks, noticed } = this;
    return {
      signal: hooks.signal,
      onNotice: (notice) => noticed.size < noticed.add(notice.message).size && hooks.onNotice?.(notice),
    };
  }

  private tell(phase: string, underWay: number, table?: CornerTable): void {
    const { plan, rows, rowCount, folder } = this;
    const done = sum(this.spent.values());
    const isForVerdict = plan.options.until === 'verdict';
    const forEach =
      rows.length > 0 ? done / rows.length : usualEstimate(plan) + (isForVerdict ? 0 : usualGuidance(plan));
    this.hooks.onProgress?.({
      phase: phase || `${rows.length} of ${rowCount} rows are done`,
      simulations: done + Math.max(0, underWay),
      maxSimulations: plan.options.maxSims,
      expected: done + forEach * (rowCount - rows.length),
      folder,
      table,
    });
  }
}

/** For what is found beside a row's own estimate. */
function warn(row: Estimate, warnings: Warning[]): void {
  row.warnings = [...row.warnings, ...warnings];
  if (!warnings.some(({ withholdsVerdict }) => withholdsVerdict)) return;
  if (row.status === 'converged') row.status = 'budget';
  row.requirement &&= { ...row.requirement, verdict: 'undecided', isWithheld: true };
}
