import type { Source } from '../../study/measurements/parts';
import { END, MARKER, type Assignment, type Script, type ScriptEvent } from './script';

/** A number as ngspice printed it. */
export interface Printed {
  value: number;
  /** What its last digit stands for. */
  step: number;
}

const SECTION = new RegExp(`${MARKER}(\\d+|-) [^\\n]*\\n`);
const SAMPLE_END = new RegExp(`(?<=${END}\\r?\\n)`);
const PRINTED_VALUE =
  /^(?:ngspice \d+ -> )*(\S+?) *= *([-+]?[\d.]+(?:e[-+]?\d+)?)(?:,([-+]?[\d.]+(?:e[-+]?\d+)?))?(?=\s|$)/gim;
const PRINTED_LIST = / = (?:\(([^)]*)\)|(\S+))/;
const FAILED_ANALYSIS = new RegExp(`${MARKER}\\d+ status (?!0)`);

/** A sample's quantities, from what its script printed. What was not measured is NaN. */
export function parseReadings(script: Script, output: string): Float64Array {
  // An analysis that gave up midway leaves a waveform that can still be measured, wrongly.
  if (!ranToItsEnd(output)) return noReadings(script);
  const values = new Map<string, number>();
  const voided = follow(script, output, ({ name }, printed) => values.set(name, printed?.value ?? NaN));
  return Float64Array.from(script.quantities, (name) => (voided.has(name) ? NaN : (values.get(name) ?? NaN)));
}

/** The elements of each source; none where it was not printed, or is complex. */
export function parseParts(script: Script, sources: Source[], output: string): number[][] {
  const readings = new Map<string, number | undefined>();
  if (sources.some((source) => 'reading' in source))
    follow(script, output, ({ name }, printed) => readings.set(name, printed?.value));
  const parts = sources.map((source) => ('reading' in source ? [readings.get(source.reading) ?? NaN] : []));
  const sections = output.split(SECTION);
  for (let i = 1; i < sections.length; i += 2) {
    const event = script.events[Number(sections[i])] as ScriptEvent | undefined;
    if (event?.kind !== 'part') continue;
    const [, list, single] = PRINTED_LIST.exec(sections[i - 1]) ?? [];
    parts[event.source] = (list ?? single)?.trim().split(/\s+/).map(Number) ?? [];
  }
  return parts.map((elements) => (elements.every(Number.isFinite) ? elements : []));
}

/**
 * Goes through the assignments in the order that they ran, each with its number unless it is a waveform or has
 * failed. Returns the names that mean nothing at the end, the first to go wrong first.
 */
export function follow(
  script: Script,
  output: string,
  visit: (assignment: Assignment, printed: Printed | undefined) => unknown,
): Set<string> {
  const [missing, undecided] = [new Set<string>(), new Set<string>()];
  const isVoid = (name: string): boolean => missing.has(name) || undecided.has(name);
  const sections = output.split(SECTION);
  for (let i = 1; i < sections.length; i += 2) {
    const event = sections[i] === '-' ? undefined : script.events[Number(sections[i])];
    if (event?.kind === 'condition') {
      if (event.inputs.some(isVoid)) event.outputs.forEach((name) => undecided.add(name));
    } else if (event?.kind === 'values') {
      const lines = [...sections[i - 1].matchAll(PRINTED_VALUE)];
      for (const assignment of event.assignments) {
        const { name, inputs, lengthLabel } = assignment;
        const length = lengthLabel === undefined ? undefined : printedAs(lengthLabel, lines);
        const printed = (length?.value ?? 1) === 1 ? valueOf(assignment, lines) : undefined;
        if (inputs.some(isVoid) || !(length ?? printed)) missing.add(name);
        else missing.delete(name);
        visit(assignment, printed);
      }
    }
  }
  return undecided.size === 0 ? missing : new Set([...missing, ...undecided]);
}

export function ranToItsEnd(output: string): boolean {
  return output.includes(END) && !gaveUp(output);
}

/** Whether a measure or a scalar that a quantity depends on gave no value, even if the testbench has a default for it. */
export function lacksValue(script: Script, output: string): boolean {
  let lacks = !ranToItsEnd(output);
  follow(script, output, ({ lengthLabel }, printed) => (lacks ||= !printed && lengthLabel === undefined));
  return lacks;
}

/** Whether an analysis did not converge. */
export function gaveUp(output: string): boolean {
  return FAILED_ANALYSIS.test(output);
}

/** The output of each of several samples. One that broke off is the last. */
export function splitSamples(output: string, count: number): string[] {
  return output.split(SAMPLE_END).slice(0, count);
}

export function noReadings(script: Script): Float64Array {
  return new Float64Array(script.quantities.length).fill(NaN);
}

function valueOf({ label, finer }: Assignment, lines: RegExpMatchArray[]): Printed | undefined {
  const coarse = printedAs(label, lines);
  const rest = coarse && finer && printedAs(finer.label, lines);
  if (!rest) return coarse;
  const value = finer.centre + rest.value;
  // ngspice computes a `.meas param` once for each circuit, so a later analysis prints a stale one.
  const isBetter = Math.abs(value - coarse.value) <= coarse.step && rest.step < coarse.step;
  if (!isBetter) return coarse;
  return { value, step: finer.centre === 0 ? Math.max(rest.step, stepInVector(value)) : rest.step };
}

/** The command `meas` keeps seven digits in its vector, however many it prints. */
export function stepInVector(value: number): number {
  return value === 0 ? 0 : 10 ** (Math.floor(Math.log10(Math.abs(value))) - 6);
}

function printedAs(label: string, lines: RegExpMatchArray[]): Printed | undefined {
  const match = lines.findLast(([, name]) => name.toLowerCase().replaceAll('"', '') === label);
  if (!match || Number(match[3] ?? 0) !== 0) return undefined;
  const [digits, value] = [match[2], Number(match[2])];
  const [point, e] = [digits.indexOf('.'), digits.search(/e/i)];
  const step = value === 0 || point < 0 || e < 0 ? 0 : 10 ** (Number(digits.slice(e + 1)) - (e - point - 1));
  return { value, step };
}
