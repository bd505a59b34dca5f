import { fieldNamed } from '../netlist/circuit';
import { evaluate, isDeferred, NOMINAL } from '../netlist/value';
import { errorAt, type Place } from '../protocol/diagnostic';
import { InputError } from '../protocol/failure';
import type { LogLine } from '../protocol/result';
import { Observables } from '../study/observables';
import type { Metrics } from '../study/sample';
import type { Subject } from '../study/specs';
import type { Design } from '../study/study';
import { complaintIn, logOf, placeOfComplaint } from './complaints';
import { withCommands, type Deck, type DeckLine } from './deck';
import { noReadings, parseReadings, ranToItsEnd } from './readings';
import { referenceLines } from './reference-deck';
import type { Script } from './script';
import { WorkerLost, type Engine, type Worker } from './worker';

export interface NominalCheck {
  engine: Engine;
  /** One of the engine's workers that is running already. */
  worker: Worker;
  design: Design;
  deck: Deck;
  script: Script;
  metrics: Metrics;
  subjects: Subject[];
  timeoutSeconds: number;
  signal?: AbortSignal;
  onLog?: (lines: LogLine[]) => void;
}

export interface Attempt {
  readings: Float64Array;
  /** All that ngspice printed, errors included. */
  output: string;
  seconds: number;
}

/** Simulations that the check takes: ours and the user's own file. */
export const NOMINAL_SIMULATIONS = 2;

/** Simulates the nominal point of our deck and of the user's own file, and stops the run unless they agree. */
export async function checkNominal(check: NominalCheck): Promise<Attempt> {
  const { engine, design, deck, script, metrics, subjects } = check;
  const reference = referenceLines(design.netlist, engine.readsFiles);
  const simulateOurs = (worker: Worker): Promise<Attempt> =>
    attempt(worker, deck.render(NOMINAL), script, check.timeoutSeconds);
  const simulateTheirs = (worker: Worker): Promise<Attempt> =>
    attempt(worker, textOf(reference), script, check.timeoutSeconds + LIBRARY_SECONDS);
  // The embedded engine is slow to start, and its errors come with its output.
  const [ours, theirs] =
    engine.kind === 'embedded'
      ? [await simulateOurs(check.worker), await simulateTheirs(check.worker)]
      : await Promise.all(
          [simulateOurs, simulateTheirs].map((simulate) => runAlone(engine, simulate, check.signal)),
        );
  check.signal?.throwIfAborted();
  check.onLog?.(logOf(ours.output, deck.lines));
  const [ourValues, theirValues] = [ours, theirs].map(({ readings }) => metrics.compute(readings, NOMINAL));

  subjects.forEach((subject, i) => {
    const [our, their] = [ourValues[i], theirValues[i]];
    if (Number.isNaN(their) && !(Number.isNaN(our) && onlyMissesCrossing(ours.output))) {
      // Our deck's lines map back exactly, so its complaint is the one to place if it has one too.
      throw Number.isNaN(our)
        ? rejection(check, subject, ours, deck.lines)
        : rejection(check, subject, theirs, reference);
    }
    if (Number.isNaN(their) || Math.abs(our - their) <= tolerance(subject, their)) return;
    const found = Number.isNaN(our) ? `no value (${complaintIn(ours.output)})` : String(our);
    const message = `SigmaLens and ngspice read this netlist differently: at nominal, ngspice gets ${subject.expression} = ${their} from your file, and our flat circuit gives ${found}. No rate would be trustworthy. ${likelyCause(check)}`;
    throw new InputError([errorAt(subject.place, 'nominal-mismatch', message)]);
  });
  return ours;
}

/** Extra time for ngspice to read a whole PDK. */
const LIBRARY_SECONDS = 600;

function likelyCause({ design }: NominalCheck): string {
  const misread = design.circuit.devices.find(({ name, fields }) => {
    const first = fields.find(({ text }) => text === undefined);
    return name[0] === 'r' && first?.key !== 'r' && isDeferred(fieldNamed(fields, 'r')?.value ?? 0);
  });
  return misread
    ? `ngspice takes the first expression on the line of a voltage-dependent resistor for its resistance, so it misreads ${misread.path}. Put r= first on that line, in ${misread.place.file}:${misread.place.line}.`
    : 'Put parameter expressions in braces, one .param to a line; if that does not help, please report the netlist.';
}

export function textOf(lines: DeckLine[]): string {
  return lines.map(({ parts }) => `${parts[0] as string}\n`).join('');
}

/** Uses an ngspice of its own, whose error output can then be read to the end. */
export async function runAlone(
  engine: Engine,
  simulate: (worker: Worker) => Promise<Attempt>,
  signal?: AbortSignal,
): Promise<Attempt> {
  const worker = engine.start();
  const stop = (): void => worker.kill();
  signal?.addEventListener('abort', stop);
  const { output, ...result } = await simulate(worker);
  const errors = await worker.close();
  signal?.removeEventListener('abort', stop);
  return { ...result, output: `${errors}\n${output}` };
}

export async function attempt(
  worker: Worker,
  circuit: string,
  script: Script,
  timeoutSeconds: number,
): Promise<Attempt> {
  const started = performance.now();
  try {
    const output = await worker.run(
      withCommands(circuit, [...script.commands, 'remcirc', 'destroy all']),
      timeoutSeconds,
    );
    return { readings: parseReadings(script, output), output, seconds: (performance.now() - started) / 1000 };
  } catch (error) {
    if (!(error instanceof WorkerLost)) throw error;
    return {
      readings: noReadings(script),
      output: `${error.output}\nError: ${error.message}`,
      seconds: timeoutSeconds,
    };
  }
}

/** A crossing that never comes is a failing circuit, not a broken netlist. */
function onlyMissesCrossing(output: string): boolean {
  return ranToItsEnd(output) && output.includes('out of interval') && !output.includes('no such vector');
}

/** Small beside both the value and its distance from failing, and above the digits that `meas` prints. */
function tolerance({ limits }: Subject, value: number): number {
  const distance = Math.min(...limits.map(({ bound }) => Math.abs(evaluate(bound) - value)));
  const size = Math.abs(value);
  return (
    1e-3 * Math.min(distance, size) + 2e-6 * size + (Number.isFinite(distance) ? 1e-6 * distance : 1e-12)
  );
}

function rejection(
  { design, script, engine }: NominalCheck,
  subject: Subject,
  { readings, output }: Attempt,
  lines: DeckLine[],
): InputError {
  const missing = script.quantities.find((_, i) => Number.isNaN(readings[i]));
  const definedAt: Place | undefined = new Observables(design.circuit, design.testbench).names.get(
    missing ?? '',
  );
  const complaint = complaintIn(output);
  const reason = complaint
    ? `ngspice says: ${complaint}`
    : missing
      ? `"${missing}" must be one real number, not a waveform or a complex value, and its analysis must run.`
      : 'Its arithmetic does not come to a number.';
  const needsNative =
    engine.kind === 'embedded' && design.circuit.devices.some(({ name }) => 'an'.includes(name[0]));
  const remedy = needsNative
    ? ' The embedded ngspice has no OSDI or XSPICE models: install a native one.'
    : '';
  const message = `The nominal run gives no value for ${subject.expression}. ${reason}${remedy}`;
  return new InputError([
    errorAt(placeOfComplaint(output, lines) ?? definedAt ?? subject.place, 'nominal-rejected', message),
  ]);
}
