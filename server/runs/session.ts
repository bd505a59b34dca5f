import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { Deviations } from '../netlist/values/value';
import type { Audit } from '../protocol/audit';
import type { Estimate, Warning } from '../protocol/estimate';
import { InputError } from '../protocol/failure';
import type { LogLine, RunRecord, RunResult, Stage } from '../protocol/result';
import type { Progress } from '../protocol/run';
import type { Judgement } from '../simulator/checks/judge';
import { openSimulator, type Dispute, type Simulator } from '../simulator/simulator';
import type { Refinement } from '../study/control/refinement';
import { deviationsOfNormals } from '../study/sample';
import type { Way } from '../study/measurements/ways';
import { nominalWarnings } from './estimate/nominal-warnings';
import { netlistWarnings, type RunFacts } from './estimate/result';
import { JournalWriter, readJournal, type Entry, type Measured, type Shape } from './folder/journal';
import { lockFolder } from './folder/lock';
import { beginRecord } from './folder/record';
import { NOTHING_TO_RESUME, Recall } from './folder/resume';
import { readChecked, writeSnapshot } from './folder/snapshot';
import { createRunFolder, FILES, writeJson } from './folder/store';
import { usualEstimate, usualGuidance } from './pace';
import type { Plan } from './prepare';
import { throttled } from './throttle';
import { addWireCapacitors, type ExtractionHooks } from './wire-capacitors';

export interface RunHooks {
  /** Aborting ends the run with what it has so far. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  onNotice?: (notice: Warning) => void;
  onLog?: (lines: LogLine[]) => void;
}

export interface Finished<Result> {
  result: Result;
  /** Absent if the run was cancelled before it began to sample. */
  folder?: string;
}

/** Opens a simulator and a folder for `work`, and stores what it returns. Throws `InputError` or `SimulatorError`. */
export async function withSession<Result extends RunResult>(
  plan: Plan,
  hooks: RunHooks,
  work: (session: Session) => Promise<Result>,
): Promise<Finished<Result>> {
  const session = new Session(plan, hooks);
  try {
    await session.open();
    const result = await work(session);
    if (session.folder) writeJson(session.folder, FILES.result, result);
    return { result, folder: session.folder };
  } finally {
    await session.close();
  }
}

const COUNT_EVERY_MS = 100;
const LEAST_TO_START_AGAIN = 300;
const CHECKING = 'Checking the nominal point';

/** The simulations of one run: counted, journalled and reported. Once cancelled, it simulates nothing. */
export class Session {
  readonly facts: RunFacts;
  /** Each subject's value at nominal. */
  nominal: number[];
  phase = CHECKING;
  maxSimulations: number;
  /** What the run is likely to take; by default, all that it may. */
  expected?: number;
  folder?: string;
  /** The number that the next sample will have. */
  nextSample = 0;
  readonly deviationsAt;
  private simulator?: Simulator;
  private journal?: JournalWriter;
  private recall?: Recall;
  private record?: RunRecord;
  private unlock?: () => void;
  private readonly tellNowAndThen = throttled(COUNT_EVERY_MS, () => this.tell());

  constructor(
    readonly plan: Plan,
    readonly hooks: RunHooks,
  ) {
    this.facts = {
      simulations: 0,
      unmeasured: 0,
      simulator: { kind: 'native', version: '' },
      warnings: netlistWarnings(plan),
    };
    this.nominal = plan.subjects.map(() => NaN);
    this.maxSimulations = Math.min(plan.options.maxSims, plan.options.samples ?? Infinity);
    if (plan.kind === 'estimate') this.expected = usualEstimate(plan) + usualGuidance(plan);
    this.deviationsAt = deviationsOfNormals(plan.study.variables);
  }

  get extractionHooks(): ExtractionHooks {
    const onProgress = (phase: string): void => {
      this.phase = phase;
      this.tellNowAndThen();
    };
    return { signal: this.hooks.signal, onProgress };
  }

  async open(): Promise<void> {
    const { plan, facts } = this;
    const { signal, onLog } = this.hooks;
    const { resumed, options } = plan;
    if (options.resume && !resumed) this.hooks.onNotice?.(NOTHING_TO_RESUME);
    // A named folder may be another run's, which is best known before anything is simulated.
    const claim = (): string => {
      const folder = createRunFolder(plan.study.file, options.out);
      this.unlock = lockFolder(folder);
      return folder;
    };
    const named = options.out === undefined ? undefined : claim();
    this.tell();
    try {
      facts.warnings.push(...(await addWireCapacitors(plan, this.extractionHooks)));
      this.phase = CHECKING;
      const hooks = { notify: (notice: Warning) => this.notify(notice), signal, onLog };
      this.simulator = await openSimulator(
        plan.design,
        plan.subjects,
        options,
        hooks,
        resumed && readChecked(resumed.folder),
      );
    } catch (error) {
      if (signal?.aborted) return;
      // A command that was left out may well be why the nominal run failed.
      throw error instanceof InputError && error.diagnostics.length > 0
        ? new InputError([...error.diagnostics, ...plan.study.diagnostics])
        : error;
    }
    if (signal?.aborted) return;
    const { checked } = this.simulator;
    this.nominal = checked.nominal;
    facts.simulator = checked.info;
    facts.simulations = checked.simulations;
    checked.notices.forEach((notice) => this.notify(notice));
    if (plan.kind === 'estimate')
      nominalWarnings(plan, this.nominal).forEach((warning) => this.notify(warning));

    const folder = named ?? claim();
    this.record = beginRecord(folder, plan, plan.kind === 'distribution' ? plan.kind : 'estimate');
    writeSnapshot(folder, plan, this.simulator);
    this.openJournal(folder);
  }

  /** The simulations that sampling must leave for the checks after it. */
  get reserved(): number {
    return this.simulator?.checked.reserved ?? 0;
  }

  /** The simulations that are left. */
  get room(): number {
    return Math.max(0, this.maxSimulations - this.facts.simulations);
  }

  /** The parts of the measurements at nominal, and the ways in which they make a failure. */
  get parts(): { nominal: number[]; ways: () => Way[] } {
    return { nominal: this.simulator?.checked.parts?.nominal ?? [], ways: () => this.simulator?.ways ?? [] };
  }

  /** How the samples are simulated. */
  get manner(): Pick<Audit, 'form' | 'shortcuts'> {
    const { form, shortcuts } = this.simulator?.checked ?? {};
    const taken = shortcuts && [
      shortcuts.omits && ('unneeded-analyses' as const),
      shortcuts.stopTime && ('early-stop' as const),
      shortcuts.start && ('warm-start' as const),
    ];
    return { form: form === 'flat' ? 'flat' : 'written', shortcuts: taken?.flatMap((name) => name || []) };
  }

  /** The samples so far, in the order that they finished. */
  *entries(): Generator<Entry> {
    if (!this.folder) return;
    for (const entry of readJournal(this.folder, this.shape)) if (entry.sample < this.nextSample) yield entry;
  }

  async judge(...request: Parameters<Simulator['judge']>): Promise<Judgement[]> {
    const judgements = (await this.simulator?.judge(...request)) ?? [];
    this.facts.simulations += judgements.length;
    return judgements;
  }

  /** Simulates as the samples are, for a check, and so outside the journal. None if the run is cancelled first. */
  async simulateAside(samples: Deviations[]): Promise<number[][]> {
    const rows: number[][] = [];
    await this.simulator?.simulate(samples, (finished) =>
      finished.forEach(([i, values]) => (rows[i] = values)),
    );
    if (this.hooks.signal?.aborted) return [];
    this.facts.simulations += rows.length;
    return rows;
  }

  async refine(samples: Deviations[], refinement: Refinement): Promise<number[][]> {
    const values = (await this.simulator?.refine(samples, refinement)) ?? [];
    this.facts.simulations += values.length;
    return values;
  }

  /** Guidance's, and so not among the estimate's simulations. */
  capture(...request: Parameters<Simulator['capture']>): ReturnType<Simulator['capture']> {
    return this.simulator?.capture(...request) ?? Promise.resolve([]);
  }

  entryOf(sample: number): Entry | undefined {
    for (const entry of this.entries()) if (entry.sample === sample) return entry;
    return undefined;
  }

  /** Drops the samples, to make them again in a slower way. False if there is none, or too little of the budget is left. */
  async startAgain(dispute: Dispute): Promise<boolean> {
    const { facts, plan, folder, record } = this;
    const left = this.maxSimulations - facts.simulations;
    if (!this.simulator?.hasSlowerWay || left < Math.min(facts.simulations, LEAST_TO_START_AGAIN))
      return false;
    const simulator = await this.simulator.slower(dispute, facts.simulations).catch((error: unknown) => {
      if (!this.hooks.signal?.aborted) throw error;
    });
    if (!simulator) return false;
    this.simulator = simulator;
    this.nominal = simulator.checked.nominal;
    [facts.simulations, facts.unmeasured] = [simulator.checked.simulations, 0];
    this.notify(simulator.checked.notices.at(-1)!);

    this.journal!.close();
    this.recall!.close();
    rmSync(join(folder!, FILES.journal));
    record!.stages = [{ ...record!.stages.at(-1)!, firstSample: 0 }];
    writeJson(folder!, FILES.record, record);
    writeSnapshot(folder!, plan, simulator);
    this.openJournal(folder!);
    this.nextSample = 0;
    return true;
  }

  /** The targets to meet in turn: those that the run had before, and then any tighter one that it has now. */
  *stages(): Generator<Stage> {
    const { relError, maxSims } = this.plan.options;
    const stages = this.record?.stages ?? [{ relError, maxSims, firstSample: 0 }];
    for (const stage of stages) {
      this.nextSample = stage.firstSample;
      yield stage;
    }
    const last = stages.at(-1)!;
    if (relError >= last.relError && maxSims <= last.maxSims) return;
    this.nextSample = this.recall!.skipRest(this.nextSample);
    stages.push({ relError, maxSims, firstSample: this.nextSample });
    writeJson(this.folder!, FILES.record, this.record);
    yield stages.at(-1)!;
  }

  /** What is measured at the variables' underlying normals; undefined where the run was cancelled first. */
  async simulate(points: Float64Array[]): Promise<((Measured & { deviations: Deviations }) | undefined)[]> {
    const first = this.nextSample;
    this.nextSample += points.length;
    const normals = points.map((point) => Float32Array.from(point));
    const results = this.recall?.take(first, normals) ?? normals.map(() => undefined);
    const deviations = normals.map(this.deviationsAt);
    const count = ({ values }: Measured): void => {
      this.facts.simulations++;
      if (values.some(Number.isNaN)) this.facts.unmeasured++;
    };
    for (const measured of results) if (measured) count(measured);
    const fresh = [...results.keys()].filter((index) => !results[index]);
    // Recalling never waits, so without this pause a long replay could not be cancelled.
    if (fresh.length === 0) await setImmediate();
    await this.simulator?.simulate(
      fresh.map((index) => deviations[index]),
      (finished) => {
        for (const [position, values, parts] of finished) {
          const index = fresh[position];
          this.journal!.append({ sample: first + index, normals: normals[index], values, parts });
          count((results[index] = { values, parts }));
        }
        this.journal!.flush();
        this.tellNowAndThen();
      },
    );
    return results.map(
      (measured, i) =>
        measured && { values: measured.values, parts: measured.parts, deviations: deviations[i] },
    );
  }

  tell(estimate?: Estimate): void {
    const { phase, facts, maxSimulations, expected, folder } = this;
    this.hooks.onProgress?.({
      phase,
      simulations: facts.simulations,
      maxSimulations,
      expected,
      folder,
      estimate,
    });
  }

  async close(): Promise<void> {
    await this.simulator?.close();
    this.journal?.close();
    this.recall?.close();
    this.unlock?.();
  }

  private get shape(): Shape {
    return {
      variables: this.plan.study.variables.length,
      subjects: this.plan.subjects.length,
      parts: this.parts.nominal.length,
    };
  }

  private openJournal(folder: string): void {
    this.journal = new JournalWriter(folder, this.shape);
    this.recall = new Recall(folder, this.shape);
    this.folder = folder;
  }

  private notify(notice: Warning): void {
    // How long a queue was is no part of the result.
    if (notice.code !== 'waiting-for-slurm') this.facts.warnings.push(notice);
    this.hooks.onNotice?.(notice);
  }
}
