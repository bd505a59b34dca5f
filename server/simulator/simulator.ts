import { NOMINAL, type Deviations } from '../netlist/value';
import type { SimulatorInfo, Warning } from '../protocol/estimate';
import { SimulatorError } from '../protocol/failure';
import type { RunOptions } from '../protocol/run';
import { Metrics } from '../study/sample';
import type { Subject } from '../study/specs';
import type { Design } from '../study/study';
import { lastWords } from './complaints';
import { Deck, withCommands } from './deck';
import { chooseEngine } from './engine';
import { checkNominal } from './nominal';
import { Pool } from './pool';
import { noReadings, parseReadings } from './readings';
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
}

const NOMINAL_SECONDS = 3600;
/** A sample may take this many times as long as the nominal run, and never less than the floor. */
const TIMEOUT = { factor: 50, floorSeconds: 30 };

export async function openSimulator(
  design: Design,
  subjects: Subject[],
  options: RunOptions,
  { notify, signal }: SimulatorHooks,
): Promise<Simulator> {
  const engine = await chooseEngine(design, options, notify);
  const pool = new Pool(engine, options.jobs);
  signal?.addEventListener('abort', () => void pool.close());
  try {
    signal?.throwIfAborted();
    const deck = new Deck(design.circuit, await findTraits(pool.first()));
    const metrics = new Metrics(subjects.map(({ value }) => value));
    const script = buildScript(design, metrics.quantities);
    const nominal = await checkNominal({
      engine,
      worker: pool.first(),
      design,
      deck,
      script,
      metrics,
      subjects,
      signal,
      timeoutSeconds: options.timeout ?? NOMINAL_SECONDS,
    });
    const timeout = options.timeout ?? Math.max(TIMEOUT.floorSeconds, TIMEOUT.factor * nominal.seconds);
    const commands = [...script.commands, 'remcirc', 'destroy all'];
    return {
      info: { kind: engine.kind, version: engine.version },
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
