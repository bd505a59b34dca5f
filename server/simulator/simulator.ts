import { NOMINAL, type Deviations } from '../netlist/value';
import { errorAt } from '../protocol/diagnostic';
import type { SimulatorInfo, Warning } from '../protocol/estimate';
import { InputError, SimulatorError } from '../protocol/failure';
import type { LogLine } from '../protocol/result';
import type { RunOptions } from '../protocol/run';
import { Metrics } from '../study/sample';
import type { Subject } from '../study/specs';
import type { Design } from '../study/study';
import { complaintIn, lastWords, logOf, placeOfComplaint } from './complaints';
import { Deck } from './deck';
import { chooseEngine } from './engine';
import { attempt, checkNominal, NOMINAL_SIMULATIONS, type Bench } from './nominal';
import { Pool, type Receiver, type Workload } from './pool';
import { noReadings, parseReadings, ranToItsEnd } from './readings';
import { buildScript, type Script } from './script';
import { findTraits } from './traits';
import { WorkerLost } from './worker';
import { altering, isCheaperToAlter, loading, planAlterations } from './workloads';

/** What the checks before sampling found. A resumed run takes it over instead of checking again. */
export interface Checked {
  info: SimulatorInfo;
  /** Each subject's value at nominal; NaN where it was not measured. */
  nominal: number[];
  /** Samples alter one loaded circuit, rather than each loading its own. */
  alters: boolean;
  timeoutSeconds: number;
  /** What the checks took. */
  simulations: number;
}

/** A circuit that is ready to sample. */
export interface Simulator extends Checked {
  deck: Deck;
  script: Script;
  /** Simulates the samples, and hands over their values as they finish. */
  simulate(
    samples: Deviations[],
    receive: (finished: [index: number, values: number[]][]) => void,
  ): Promise<void>;
  close(): Promise<void>;
}

export interface SimulatorHooks {
  notify: (notice: Warning) => void;
  signal?: AbortSignal;
  onLog?: (lines: LogLine[]) => void;
}

const NOMINAL_SECONDS = 3600;
/** A sample may take this many times as long as the nominal run, and never less than the floor. */
const TIMEOUT = { factor: 50, floorSeconds: 30 };
/** In a shorter run, altering would not repay the simulations that check it. */
const LEAST_TO_ALTER = 250;

export async function openSimulator(
  design: Design,
  subjects: Subject[],
  options: RunOptions,
  hooks: SimulatorHooks,
  earlier?: Checked,
): Promise<Simulator> {
  return withBench(design, subjects, options, hooks, async (bench) => {
    const { pool, engine, deck, script, metrics, info } = bench;
    const alterations = engine.keepsCircuit ? planAlterations(design, deck, bench.traits) : undefined;
    const workloadOf = ({
      alters,
      timeoutSeconds,
    }: Pick<Checked, 'alters' | 'timeoutSeconds'>): Workload<Deviations> => {
      const timeout = options.timeout ?? timeoutSeconds;
      return alters && alterations
        ? altering(alterations, deck, script, timeout)
        : loading(deck, script, timeout);
    };
    const check = async (): Promise<Checked> => {
      const { readings, seconds } = await checkNominal(bench);
      const timeoutSeconds = Math.max(TIMEOUT.floorSeconds, TIMEOUT.factor * seconds);
      const checked = {
        info,
        nominal: metrics.compute(readings, NOMINAL),
        alters: false,
        timeoutSeconds,
        simulations: NOMINAL_SIMULATIONS,
      };
      const isLong = Math.min(options.maxSims, options.samples ?? Infinity) >= LEAST_TO_ALTER;
      if (!alterations || !isLong || !isCheaperToAlter(alterations, design.circuit, deck, bench.traits))
        return checked;
      const alters = await altersAsItLoads(
        bench,
        workloadOf(checked),
        workloadOf({ alters: true, timeoutSeconds }),
        readings,
      );
      return { ...checked, alters, simulations: NOMINAL_SIMULATIONS + ALTER_CHECK_SIMULATIONS };
    };
    if (
      earlier &&
      (earlier.info.version !== info.version ||
        (earlier.info.kind === 'embedded') !== (info.kind === 'embedded'))
    ) {
      throw new InputError(
        `This run was made with ${earlier.info.kind} ngspice ${earlier.info.version}, and cannot go on with ${info.kind} ${info.version}. Use that one, or start a new run.`,
      );
    }
    const checked = earlier ?? (await check());
    const workload = workloadOf(checked);
    return {
      ...checked,
      deck,
      script,
      simulate: (samples, receive) =>
        pool.runAll(samples, workload, (finished) =>
          receive(
            finished.map(([index, outcome]) => [
              index,
              metrics.compute(readingsOf(script, outcome), samples[index]),
            ]),
          ),
        ),
      close: () => pool.close(),
    };
  });
}

/** The nominal point alone. What is not measured is NaN, unless ngspice rejects the whole circuit. */
export function simulateNominal(
  design: Design,
  subjects: Subject[],
  options: RunOptions,
  hooks: SimulatorHooks,
): Promise<{ values: number[]; log: LogLine[]; info: SimulatorInfo }> {
  return withBench(design, subjects, options, hooks, async (bench) => {
    const { deck, metrics, info } = bench;
    const { readings, output } = await attempt(bench, deck.render(NOMINAL));
    await bench.pool.close();
    const log = logOf(output, deck.lines);
    hooks.onLog?.(log);
    if (!hooks.signal?.aborted && !ranToItsEnd(output)) {
      const place = placeOfComplaint(output, deck.lines) ?? design.circuit.top.place;
      throw new InputError([
        errorAt(place, 'nominal-rejected', `The nominal run fails. ngspice says: ${complaintIn(output)}`),
      ]);
    }
    return { values: metrics.compute(readings, NOMINAL), log, info };
  });
}

/** The pool is closed if `use` throws; otherwise that is left to it. */
async function withBench<T>(
  design: Design,
  subjects: Subject[],
  options: RunOptions,
  { notify, signal, onLog }: SimulatorHooks,
  use: (bench: Bench) => Promise<T>,
): Promise<T> {
  const engine = await chooseEngine(design, options, notify);
  const pool = new Pool(engine, options.jobs);
  signal?.addEventListener('abort', () => void pool.close());
  try {
    signal?.throwIfAborted();
    const traits = await findTraits(pool);
    const metrics = new Metrics(subjects.map(({ value }) => value));
    const [deck, script] = [new Deck(design.circuit, traits), buildScript(design, metrics.quantities)];
    const info = { kind: engine.kind, version: traits.version };
    return await use({
      pool,
      engine,
      info,
      traits,
      design,
      deck,
      script,
      metrics,
      subjects,
      signal,
      onLog,
      timeoutSeconds: options.timeout ?? NOMINAL_SECONDS,
    });
  } catch (error) {
    await pool.close();
    signal?.throwIfAborted();
    if (error instanceof WorkerLost)
      throw new SimulatorError(
        `${error.message} before it ran any circuit. It said:\n${lastWords(error.output)}`,
      );
    throw error;
  }
}

const ALTER_CHECK_SIMULATIONS = 3;

/** Altering must give the very digits that loading does, at a point off nominal and on the way back. */
async function altersAsItLoads(
  { pool, script }: Bench,
  byLoading: Workload<Deviations>,
  byAltering: Workload<Deviations>,
  nominal: Float64Array,
): Promise<boolean> {
  const deviations = new Map<object, number>();
  const astray: Deviations = (draw) =>
    deviations.get(draw) ?? deviations.set(draw, 0.9 * Math.sin(1 + 2.4 * deviations.size)).get(draw)!;
  const readings: Float64Array[] = [];
  const keep: Receiver = ([[, outcome]]) => void readings.push(readingsOf(script, outcome));
  await pool.runAll([astray], byLoading, keep);
  // One at a time, so that both go to the same worker.
  for (const sample of [astray, NOMINAL]) await pool.runAll([sample], byAltering, keep);
  const [loaded, altered, restored] = readings;
  const same = (a: Float64Array, b: Float64Array): boolean => a.every((value, i) => value === b[i]);
  return readings.length === ALTER_CHECK_SIMULATIONS && same(loaded, altered) && same(nominal, restored);
}

function readingsOf(script: Script, outcome: string | WorkerLost): Float64Array {
  return typeof outcome === 'string' ? parseReadings(script, outcome) : noReadings(script);
}
