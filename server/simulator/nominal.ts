import { fieldNamed } from '../netlist/circuit';
import type { Inclusion } from '../netlist/includes';
import { evaluate, isDeferred, NOMINAL } from '../netlist/value';
import { errorAt, type Place } from '../protocol/diagnostic';
import type { SimulatorInfo } from '../protocol/estimate';
import { InputError } from '../protocol/failure';
import type { LogLine } from '../protocol/result';
import { Observables } from '../study/observables';
import type { Metrics } from '../study/sample';
import type { Subject } from '../study/specs';
import type { Design } from '../study/study';
import { cacheFile, readCache, writeCache } from '../system/cache';
import { complaintIn, logOf, placeOfComplaint } from './complaints';
import { lineOf, renderLines, type Deck, type DeckLine } from './deck';
import type { Pool } from './pool';
import { noReadings, parseReadings, ranToItsEnd } from './readings';
import { referenceLines } from './reference-deck';
import type { Script } from './script';
import type { Traits } from './traits';
import { WorkerLost, type Engine } from './worker';
import { sampleDeck } from './workloads';

/** A circuit and the means to simulate it. */
export interface Bench {
  engine: Engine;
  pool: Pool;
  info: SimulatorInfo;
  traits: Traits;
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
/** Extra time for ngspice to read a whole PDK. */
const LIBRARY_SECONDS = 600;
const WORTH_CACHING_SECONDS = 0.5;

/** Simulates the nominal point of our deck and of the user's own file, and stops the run unless they agree. */
export async function checkNominal(bench: Bench): Promise<Attempt> {
  const { engine, design, deck, script, info } = bench;
  const extracted = design.circuit.devices
    .filter(({ isExtracted }) => isExtracted)
    .map(({ name, fields, place }) => ({
      parts: [renderLines([lineOf(name, fields)], NOMINAL).trim()],
      place,
    }));
  const reference = [...referenceLines(design.netlist, engine.isLocal), ...extracted];
  // Reading a PDK takes ngspice seconds or minutes. What it made of exactly the same text need not be asked again.
  const cache = cacheFile('nominal', [
    info,
    textOf(reference),
    includedTexts(design.netlist.root),
    design.netlist.init.settings,
    script.commands,
  ]);
  const cached = readCache<string>(cache);
  const simulateTheirs = (): Promise<Attempt> =>
    attempt({ ...bench, script: { ...script, saves: '' } }, textOf(reference), LIBRARY_SECONDS);

  const early = engine.isLocal && cached === undefined ? simulateTheirs() : undefined;
  const [ours] = await Promise.all([attempt(bench, deck.render(NOMINAL)), early]);
  bench.signal?.throwIfAborted();
  bench.onLog?.(logOf(ours.output, deck.lines));
  if (
    cached !== undefined &&
    !disagreement(bench, ours, { ...ours, readings: parseReadings(script, cached) }, reference)
  )
    return ours;

  const theirs = await (early ?? simulateTheirs());
  bench.signal?.throwIfAborted();
  const problem = disagreement(bench, ours, theirs, reference);
  if (problem) throw problem;
  if (theirs.seconds - ours.seconds > WORTH_CACHING_SECONDS) writeCache(cache, theirs.output);
  return ours;
}

function disagreement(
  bench: Bench,
  ours: Attempt,
  theirs: Attempt,
  reference: DeckLine[],
): InputError | undefined {
  const [ourValues, theirValues] = [ours, theirs].map(({ readings }) =>
    bench.metrics.compute(readings, NOMINAL),
  );
  for (const [i, subject] of bench.subjects.entries()) {
    const [our, their] = [ourValues[i], theirValues[i]];
    if (Number.isNaN(their) && !(Number.isNaN(our) && onlyMissesCrossing(ours.output))) {
      // Our deck's lines map back exactly, so its complaint is the one to place if it has one too.
      return Number.isNaN(our)
        ? rejection(bench, subject, ours, bench.deck.lines)
        : rejection(bench, subject, theirs, reference);
    }
    if (Number.isNaN(their) || Math.abs(our - their) <= tolerance(subject, their)) continue;
    const found = Number.isNaN(our) ? `no value (${complaintIn(ours.output)})` : String(our);
    const message = `SigmaLens and ngspice read this netlist differently: at nominal, ngspice gets ${subject.expression} = ${their} from your file, and our flat circuit gives ${found}. No rate would be trustworthy. ${likelyCause(bench)}`;
    return new InputError([errorAt(subject.place, 'nominal-mismatch', message)]);
  }
  return undefined;
}

function includedTexts({ children }: Inclusion, texts = new Set<string>()): string[] {
  for (const child of children.values()) includedTexts(child, texts.add(child.source.text));
  return [...texts];
}

function likelyCause({ design }: Bench): string {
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

/** One simulation with all of ngspice's words. A local ngspice prints its errors apart, so it takes one of its own, read to the end. */
export async function attempt(
  {
    engine,
    pool,
    script,
    timeoutSeconds,
    signal,
  }: Pick<Bench, 'engine' | 'pool' | 'script' | 'timeoutSeconds' | 'signal'>,
  circuit: string,
  extraSeconds = 0,
): Promise<Attempt> {
  const own = engine.isLocal ? engine.start() : undefined;
  const stop = (): void => own?.kill();
  signal?.addEventListener('abort', stop);
  const started = performance.now();
  try {
    const printed = await (own ?? pool).run(sampleDeck(circuit, script), timeoutSeconds + extraSeconds);
    const seconds = (performance.now() - started) / 1000;
    return {
      readings: parseReadings(script, printed),
      output: `${(await own?.close()) ?? ''}\n${printed}`,
      seconds,
    };
  } catch (error) {
    await own?.close();
    if (!(error instanceof WorkerLost)) throw error;
    return {
      readings: noReadings(script),
      output: `${error.output}\nError: ${error.message}`,
      seconds: timeoutSeconds,
    };
  } finally {
    signal?.removeEventListener('abort', stop);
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
  { design, script, engine }: Bench,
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
