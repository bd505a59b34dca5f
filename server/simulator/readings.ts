import { END, MARKER, type Assignment, type Script } from './script';

const SECTION = new RegExp(`${MARKER}(\\d+|-) [^\\n]*\\n`);
const SAMPLE_END = new RegExp(`(?<=${END}\\r?\\n)`);
const PRINTED_VALUE =
  /^(?:ngspice \d+ -> )*(\S+?) *= *([-+]?[\d.]+(?:e[-+]?\d+)?)(?:,([-+]?[\d.]+(?:e[-+]?\d+)?))?(?=\s|$)/gim;
const FAILED_ANALYSIS = new RegExp(`${MARKER}\\d+ status (?!0)`);

/** A sample's quantities, from what its script printed. What was not measured is NaN. */
export function parseReadings(script: Script, output: string): Float64Array {
  // An analysis that gave up midway leaves a waveform that can still be measured, wrongly.
  if (!ranToItsEnd(output)) return noReadings(script);
  const values = new Map<string, number>();
  const voided = new Set<string>();
  const isVoid = (name: string): boolean => voided.has(name) || Number.isNaN(values.get(name));

  const sections = output.split(SECTION);
  for (let i = 1; i < sections.length; i += 2) {
    const event = sections[i] === '-' ? undefined : script.events[Number(sections[i])];
    if (event?.kind === 'condition') {
      if (event.inputs.some(isVoid)) event.outputs.forEach((name) => voided.add(name));
    } else if (event) {
      const printed = [...sections[i - 1].matchAll(PRINTED_VALUE)];
      for (const assignment of event.assignments) {
        values.set(assignment.name, assignment.inputs.some(isVoid) ? NaN : valueOf(assignment, printed));
      }
    }
  }
  return Float64Array.from(script.quantities, (name) => (isVoid(name) ? NaN : (values.get(name) ?? NaN)));
}

export function ranToItsEnd(output: string): boolean {
  return output.includes(END) && !FAILED_ANALYSIS.test(output);
}

/** The output of each of several samples. One that broke off is the last. */
export function splitSamples(output: string, count: number): string[] {
  return output.split(SAMPLE_END).slice(0, count);
}

export function noReadings(script: Script): Float64Array {
  return new Float64Array(script.quantities.length).fill(NaN);
}

function valueOf({ label }: Assignment, printed: RegExpMatchArray[]): number {
  const match = printed.findLast(([, name]) => name.toLowerCase().replaceAll('"', '') === label);
  return match && Number(match[3] ?? 0) === 0 ? Number(match[2]) : NaN;
}
