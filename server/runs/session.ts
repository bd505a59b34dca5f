import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { NOMINAL } from '../netlist/value';
import type { Estimate, SimulatorInfo, Warning } from '../protocol/estimate';
import { InputError } from '../protocol/failure';
import type { LogLine, RunRecord, RunResult } from '../protocol/result';
import type { Progress } from '../protocol/run';
import { NOMINAL_SIMULATIONS } from '../simulator/nominal';
import { openSimulator, type Simulator } from '../simulator/simulator';
import { correlate } from '../study/correlation';
import { deviationsOfNormals, marginsOf } from '../study/sample';
import { JournalWriter } from './journal';
import type { Plan } from './prepare';
import { writeSnapshot } from './snapshot';
import { createRunFolder, FILES, writeJson } from './store';
import { throttled } from './throttle';

export interface RunHooks {
  /** Aborting ends the run with what it has so far. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  onNotice?(notice: Warning): void;
  onLog?: (lines: LogLine[]) => void;
}

/** What a run knows beside its samples. */
export interface RunFacts {
  simulations: number;
  unmeasured: number;
  simulator: SimulatorInfo;
  warnings: Warning[];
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

/** The simulations of one run: counted, journalled and reported. Once cancelled, it simulates nothing. */
export class Session {
  readonly facts: RunFacts;
  /** Each subject's value at nominal. */
  nominal: number[];
  phase = 'Checking the nominal point';
  maxSimulations: number;
  folder?: string;
  /** The number that the next sample will have. */
  nextSample = 0;
  readonly deviationsAt;
  private simulator?: Simulator;
  private journal?: JournalWriter;
  private readonly count = throttled(COUNT_EVERY_MS, () => this.tell());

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
    this.maxSimulations = Math.min(
      plan.options.maxSims,
      (plan.kind === 'distribution' && plan.options.samples) || Infinity,
    );
    this.deviationsAt = deviationsOfNormals(plan.study.variables);
  }

  async open(): Promise<void> {
    const { plan, facts } = this;
    const { signal, onLog } = this.hooks;
    this.tell();
    try {
      this.simulator = await openSimulator(plan.design, plan.subjects, plan.options, {
        notify: (notice) => this.notify(notice),
        signal,
        onLog,
      });
    } catch (error) {
      if (signal?.aborted) return;
      // A command that was left out may well be why the nominal run failed.
      throw error instanceof InputError
        ? new InputError([...error.diagnostics, ...plan.study.diagnostics])
        : error;
    }
    this.nominal = this.simulator.nominal;
    facts.simulator = this.simulator.info;
    facts.simulations = NOMINAL_SIMULATIONS;
    if (plan.kind === 'estimate')
      nominalWarnings(plan, this.nominal).forEach((warning) => this.notify(warning));

    this.folder = startRecord(plan, plan.kind === 'distribution' ? plan.kind : 'estimate');
    writeSnapshot(this.folder, plan, this.simulator);
    this.journal = new JournalWriter(this.folder, {
      variables: plan.study.variables.length,
      subjects: plan.subjects.length,
    });
  }

  /** Each subject's value at points of independent normals; undefined where the run was cancelled first. */
  simulate(points: Float64Array[]): Promise<(number[] | undefined)[]> {
    return this.simulateNormals(points.map((point) => correlate(point, this.plan.study.correlations)));
  }

  /** The same for the variables' underlying normals themselves. */
  async simulateNormals(points: Float64Array[]): Promise<(number[] | undefined)[]> {
    const first = this.nextSample;
    this.nextSample += points.length;
    const normals = points.map((point) => Float32Array.from(point));
    const results = new Array<number[] | undefined>(points.length).fill(undefined);
    await this.simulator?.simulate(normals.map(this.deviationsAt), (index, values) => {
      this.journal!.append({ sample: first + index, normals: normals[index], values });
      results[index] = values;
      this.facts.simulations++;
      if (values.some(Number.isNaN)) this.facts.unmeasured++;
      this.count();
    });
    return results;
  }

  tell(estimate?: Estimate): void {
    const { phase, facts, maxSimulations } = this;
    this.hooks.onProgress?.({ phase, simulations: facts.simulations, maxSimulations, estimate });
  }

  async close(): Promise<void> {
    await this.simulator?.close();
    this.journal?.close();
  }

  private notify(notice: Warning): void {
    this.facts.warnings.push(notice);
    this.hooks.onNotice?.(notice);
  }
}

/** Makes the run's folder, in place of any run that was there. */
export function startRecord({ study, options, files }: Plan, kind: RunRecord['kind']): string {
  const folder = createRunFolder(study.file, options.out);
  for (const name of [FILES.result, FILES.journal]) rmSync(join(folder, name), { force: true });
  const record: RunRecord = {
    format: 1,
    kind,
    netlist: study.file,
    started: new Date().toISOString(),
    options,
    files,
  };
  writeJson(folder, FILES.record, record);
  return folder;
}

function netlistWarnings({ study }: Plan): Warning[] {
  return study.diagnostics
    .filter(({ severity }) => severity === 'warning')
    .map(({ code, message, file, line }) => ({ code, message: `${basename(file)}:${line}: ${message}` }));
}

function nominalWarnings({ specs }: Plan, nominal: number[]): Warning[] {
  return specs.flatMap((spec, i) => {
    if (marginsOf([spec], [nominal[i]], NOMINAL).every((margin) => margin >= 0)) return [];
    const found = Number.isNaN(nominal[i]) ? 'is not measured' : `is ${Number(nominal[i].toPrecision(5))}`;
    const message = `Spec "${spec.name}" fails with no variation at all: ${spec.expression} ${found}. Check that *@fail states the failure, not the goal.`;
    return [{ code: 'fails-at-nominal', message, place: spec.place }];
  });
}
