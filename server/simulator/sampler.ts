import type { Deviations } from '../netlist/values/value';
import { tighterTolerances, withFinerSteps, type Refinement } from '../study/control/refinement';
import type { Bench } from './bench';
import type { Outcome, Pool, Receiver, Workload } from './engines/pool';
import { gaveUp, lacksValue, parseParts } from './scripts/readings';
import type { Script, ScriptOptions } from './scripts/script';
import { altering, loading, planAlterations } from './workloads';

/** How samples are simulated. */
export interface Manner extends Pick<
  ScriptOptions,
  'form' | 'centres' | 'capture' | 'shortcuts' | 'afterAnalysis'
> {
  /** Each gets a new ngspice. */
  isFresh: boolean;
  /** They alter one loaded circuit, rather than each loading its own. */
  alters: boolean;
  timeoutSeconds: number;
  /** The parts of the measurements are read too: so many elements of each source. */
  partLengths?: number[];
  refinement?: Refinement;
}

/**
 * Tried in turn on a sample that does not converge. None loosens a tolerance or adds to the circuit, which could
 * turn a failure into a pass.
 */
const AIDS = [
  'itl1=1000 itl2=1000 itl4=200 gminsteps=1 srcsteps=1',
  'itl1=1000 itl2=1000 itl4=1000 gminsteps=20 srcsteps=200 method=gear',
];

/** Hands over each item's outcome as it finishes. One that does not converge is tried again with each aid. */
export async function withAids<Item>(
  pool: Pool,
  items: Item[],
  workloadWith: (aid?: string) => Workload<Item>,
  receive: Receiver,
): Promise<void> {
  let waiting = [...items.keys()];
  for (let tried = 0; waiting.length > 0; tried++) {
    const indices = waiting;
    const isSettled = (outcome: Outcome): boolean =>
      tried === AIDS.length || typeof outcome !== 'string' || !gaveUp(outcome);
    waiting = [];
    await pool.runAll(
      indices.map((index) => items[index]),
      workloadWith(AIDS[tried - 1]),
      (finished) => {
        for (const [i, outcome] of finished) if (!isSettled(outcome)) waiting.push(indices[i]);
        receive(
          finished.filter(([, outcome]) => isSettled(outcome)).map(([i, outcome]) => [indices[i], outcome]),
        );
      },
    );
  }
}

/** Simulates samples in one way. */
export class Sampler {
  readonly script: Script;
  private readonly workload: Workload<Deviations>;
  /** For a sample that the shortcuts leave without a value. Its script has the same markers. */
  private readonly patient?: Sampler;

  constructor(
    private readonly bench: Bench,
    readonly manner: Manner,
  ) {
    const deck = bench.deck(manner.form);
    this.script = this.scriptWith();
    const alterations = manner.alters
      ? planAlterations(bench.design.circuit, bench.deck('flat'), bench.traits)
      : undefined;
    this.workload = alterations
      ? altering(alterations, deck, this.script, manner.timeoutSeconds)
      : this.loading(this.script);
    const { omits, stopTime, start } = manner.shortcuts ?? {};
    if (stopTime !== undefined || start)
      this.patient = new Sampler(bench, { ...manner, alters: false, shortcuts: { omits } });
  }

  /** Hands over each sample's outcome as it finishes, with the aids if it needs them. */
  async simulate(samples: Deviations[], receive: Receiver): Promise<void> {
    const { bench, patient, script, workload } = this;
    if (!patient)
      return withAids(bench.pool, samples, (aid) => (aid ? this.loadingWith(aid) : workload), receive);
    const late: number[] = [];
    await bench.pool.runAll(samples, workload, (finished) => {
      const isLate = finished.map(
        ([, outcome]) => typeof outcome === 'string' && lacksValue(script, outcome),
      );
      late.push(...finished.filter((_, i) => isLate[i]).map(([index]) => index));
      receive(finished.filter((_, i) => !isLate[i]));
    });
    await patient.simulate(
      late.map((index) => samples[index]),
      (finished) => receive(finished.map(([i, outcome]) => [late[i], outcome])),
    );
  }

  /** Each sample loads its own deck. */
  loadingWith(aid?: string): Workload<Deviations> {
    return this.loading(aid ? this.scriptWith(aid) : this.script);
  }

  /** The values of a few samples, one after another in one worker, with no aid. */
  async inTurn(samples: Deviations[]): Promise<number[][]> {
    const outcomes = await this.outcomesInTurn(samples);
    return outcomes.map((outcome, i) => this.bench.valuesIn(outcome, this.script, samples[i]));
  }

  async outcomesInTurn(samples: Deviations[]): Promise<Outcome[]> {
    const outcomes = await this.bench.pool.runEach(samples, {
      ...this.workload,
      isSerial: !this.manner.isFresh,
    });
    this.bench.hooks.signal?.throwIfAborted();
    return outcomes;
  }

  /** The elements of each source, however many there are. */
  sourcesIn(outcome: Outcome): number[][] {
    return parseParts(
      this.script,
      this.bench.outline?.sources ?? [],
      typeof outcome === 'string' ? outcome : '',
    );
  }

  /** The same in one row, with NaN for a source whose length is not the usual one. */
  partsIn(outcome: Outcome): number[] {
    const { partLengths } = this.manner;
    if (!partLengths) return [];
    return this.sourcesIn(outcome).flatMap((elements, s) =>
      elements.length === partLengths[s] ? elements : new Array<number>(partLengths[s]).fill(NaN),
    );
  }

  private scriptWith(aid?: string): Script {
    const { bench, manner } = this;
    const tighter = tighterTolerances(bench.design, manner.refinement?.tolerance ?? 1).map(
      ([name, value]) => `${name}=${value}`,
    );
    const sources = manner.partLengths && bench.outline?.sources;
    return bench.script({ ...manner, sources, aid: [...tighter, ...(aid ? [aid] : [])].join(' ') });
  }

  private loading(script: Script): Workload<Deviations> {
    const { bench, manner } = this;
    const workload = loading(bench.deck(manner.form), script, manner.isFresh, manner.timeoutSeconds);
    const { refinement } = manner;
    return refinement
      ? {
          ...workload,
          request: (samples) => withFinerSteps(workload.request(samples), bench.design, refinement.step),
        }
      : workload;
  }
}
