import { dirname } from 'node:path';
import type { Deviations } from '../netlist/values/value';
import type { SimulatorInfo, Warning } from '../protocol/estimate';
import type { LogLine } from '../protocol/result';
import type { RunOptions } from '../protocol/options';
import { outlineParts, type Outline } from '../study/measurements/parts';
import { Metrics } from '../study/sample';
import type { Subject } from '../study/measurements/specs';
import type { Design } from '../study/study';
import { flatDeck } from './decks/flat';
import type { Deck } from './decks/lines';
import { writtenDeck } from './decks/written';
import { chooseEngine } from './engines/engine';
import { Pool, type Outcome } from './engines/pool';
import type { Engine } from './engines/worker';
import { noReadings, parseReadings } from './scripts/readings';
import { buildScript, type Script, type ScriptOptions } from './scripts/script';
import { findTraits, findTraitsAlone, TestCircuitFails, type Traits } from './traits';

export interface SimulatorHooks {
  notify: (notice: Warning) => void;
  signal?: AbortSignal;
  onLog?: (lines: LogLine[]) => void;
}

/** A circuit and the means to simulate it. */
export class Bench {
  readonly metrics: Metrics;
  readonly info: SimulatorInfo;
  readonly outline?: Outline;
  private readonly decks: { flat?: Deck; written?: Deck } = {};

  constructor(
    readonly design: Design,
    readonly subjects: Subject[],
    readonly options: RunOptions,
    readonly hooks: SimulatorHooks,
    readonly engine: Engine,
    readonly pool: Pool,
    readonly traits: Traits,
  ) {
    this.metrics = new Metrics(subjects.map(({ value }) => value));
    this.outline = outlineParts(design, subjects);
    this.info = { kind: engine.kind, version: traits.version };
  }

  /** Another circuit or other subjects, on the same workers. */
  with(design: Design, subjects: Subject[]): Bench {
    const other = new Bench(design, subjects, this.options, this.hooks, this.engine, this.pool, this.traits);
    // Writing a PDK's deck costs as much as several runs of it.
    if (design === this.design) Object.assign(other.decks, this.decks);
    return other;
  }

  deck(form: ScriptOptions['form']): Deck {
    return form === 'flat'
      ? (this.decks.flat ??= flatDeck(this.design.circuit, this.traits))
      : (this.decks.written ??= writtenDeck(this.design));
  }

  script(options: ScriptOptions): Script {
    return buildScript(this.design, this.metrics.quantities, options);
  }

  /** Each subject's value; NaN where it was not measured. */
  valuesIn(outcome: Outcome, script: Script, sample: Deviations): number[] {
    return this.metrics.compute(readingsOf(script, outcome), sample);
  }
}

/** The pool is closed if `use` throws; otherwise that is left to it. */
export async function withBench<T>(
  design: Design,
  subjects: Subject[],
  options: RunOptions,
  hooks: SimulatorHooks,
  use: (bench: Bench) => Promise<T>,
): Promise<T> {
  const { netlist, testbench, allowShell } = design;
  const environment = { folder: dirname(netlist.file), startup: testbench.startup, allowShell };
  const engine = await chooseEngine(environment, options, hooks.notify);
  let pool = new Pool(engine, options.jobs, hooks.signal);
  try {
    hooks.signal?.throwIfAborted();
    const traits = await findTraits(pool, engine).catch(async (error: unknown) => {
      if (!(error instanceof TestCircuitFails) || environment.startup.length === 0) throw error;
      // A setting such as `option scale` suits the user's circuit and breaks ours.
      await pool.close();
      hooks.signal?.throwIfAborted();
      pool = new Pool(engine, options.jobs, hooks.signal);
      const startup = environment.startup.filter(({ text }) => /^set +ngbehavior *= *\S+$/.test(text));
      return findTraitsAlone(
        await chooseEngine({ ...environment, startup }, options, () => undefined),
        hooks.signal,
      );
    });
    return await use(new Bench(design, subjects, options, hooks, engine, pool, traits));
  } catch (error) {
    await pool.close();
    hooks.signal?.throwIfAborted();
    throw error;
  }
}

export function readingsOf(script: Script, outcome: Outcome): Float64Array {
  return typeof outcome === 'string' ? parseReadings(script, outcome) : noReadings(script);
}

/** All that ngspice said, and how it ended if it was lost. */
export function outputOf(outcome: Outcome): string {
  return typeof outcome === 'string' ? outcome : `${outcome.output}\nError: ${outcome.message}`;
}
