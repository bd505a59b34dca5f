import { NOMINAL, type Deviations } from '../netlist/value';
import type { SimulatorInfo, Warning } from '../protocol/estimate';
import { errorAt } from '../protocol/diagnostic';
import { InputError, SimulatorError } from '../protocol/failure';
import type { LogLine } from '../protocol/result';
import type { RunOptions } from '../protocol/run';
import { Metrics } from '../study/sample';
import type { Subject } from '../study/specs';
import type { Design } from '../study/study';
import { complaintIn, lastWords, logOf, placeOfComplaint } from './complaints';
import { Deck, withCommands } from './deck';
import { chooseEngine } from './engine';
import { attempt, checkNominal, runAlone, type Attempt, type NominalCheck } from './nominal';
import { Pool } from './pool';
import { noReadings, parseReadings, ranToItsEnd } from './readings';
import { buildScript, type Script } from './script';
import { findTraits } from './traits';
import { WorkerLost } from './worker';

/** A circuit that is ready to sample, its nominal point checked. */
export interface Simulator {
  info: SimulatorInfo;
  deck: Deck;
  script: Script;
  /** Each subject's value at nominal; NaN where it was not measured. */
  nominal: number[];
  /** Simulates the samples, and hands over each one's values as it finishes. */
  simulate(samples: Deviations[], receive: (index: number, values: number[]) => void): Promise<void>;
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

export async function openSimulator(
  design: Design,
  subjects: Subject[],
  options: RunOptions,
  hooks: SimulatorHooks,
): Promise<Simulator> {
  const { pool, info, ...bench } = await setUp(design, subjects, options, hooks);
  const { deck, script, metrics } = bench;
  let nominal: Attempt;
  try {
    nominal = await checkNominal(bench);
  } catch (error) {
    await pool.close();
    throw error;
  }
  const timeout = options.timeout ?? Math.max(TIMEOUT.floorSeconds, TIMEOUT.factor * nominal.seconds);
  const commands = [...script.commands, 'remcirc', 'destroy all'];
  return {
    info,
    deck,
    script,
    nominal: metrics.compute(nominal.readings, NOMINAL),
    simulate: (samples, receive) =>
      pool.runAll(
        samples.length,
        (index) => withCommands(deck.render(samples[index]), commands),
        timeout,
        (index, output) =>
          receive(
            index,
            metrics.compute(
              output === undefined ? noReadings(script) : parseReadings(script, output),
              samples[index],
            ),
          ),
      ),
    close: () => pool.close(),
  };
}

/** The nominal point alone. What is not measured is NaN, unless ngspice rejects the whole circuit. */
export async function simulateNominal(
  design: Design,
  subjects: Subject[],
  options: RunOptions,
  hooks: SimulatorHooks,
): Promise<{ values: number[]; log: LogLine[]; info: SimulatorInfo }> {
  const { pool, info, engine, deck, script, metrics, timeoutSeconds } = await setUp(
    design,
    subjects,
    options,
    hooks,
  );
  await pool.close();
  const { readings, output } = await runAlone(
    engine,
    (worker) => attempt(worker, deck.render(NOMINAL), script, timeoutSeconds),
    hooks.signal,
  );
  const log = logOf(output, deck.lines);
  hooks.onLog?.(log);
  if (!hooks.signal?.aborted && !ranToItsEnd(output)) {
    const place = placeOfComplaint(output, deck.lines) ?? design.circuit.top.place;
    throw new InputError([
      errorAt(place, 'nominal-rejected', `The nominal run fails. ngspice says: ${complaintIn(output)}`),
    ]);
  }
  return { values: metrics.compute(readings, NOMINAL), log, info };
}

async function setUp(
  design: Design,
  subjects: Subject[],
  options: RunOptions,
  { notify, signal, onLog }: SimulatorHooks,
): Promise<NominalCheck & { pool: Pool; info: SimulatorInfo }> {
  const engine = await chooseEngine(design, options, notify);
  const pool = new Pool(engine, options.jobs);
  signal?.addEventListener('abort', () => void pool.close());
  try {
    signal?.throwIfAborted();
    const worker = pool.first();
    const deck = new Deck(design.circuit, await findTraits(worker));
    const metrics = new Metrics(subjects.map(({ value }) => value));
    const script = buildScript(design, metrics.quantities);
    const timeoutSeconds = options.timeout ?? NOMINAL_SECONDS;
    const info = { kind: engine.kind, version: engine.version };
    return {
      pool,
      info,
      engine,
      worker,
      design,
      deck,
      script,
      metrics,
      subjects,
      signal,
      onLog,
      timeoutSeconds,
    };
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
