import { MARKER, STATUS, type Assignment, type Script } from './script';

const SECTION = new RegExp(`${MARKER}(\\d+|end)\\r?\\n`);
const PRINTED_VALUE =
  /^(?:ngspice \d+ -> )*(\S+?) *= *([-+]?[\d.]+(?:e[-+]?\d+)?)(?:,([-+]?[\d.]+(?:e[-+]?\d+)?))?(?=\s|$)/gim;
const FAILED_ANALYSIS = new RegExp(`${STATUS} (?!0)`);

/** A sample's quantities, from what its script printed. What was not measured is NaN. */
export function parseReadings(script: Script, output: string): Float64Array {
  const values = new Map<string, number>();
  const voided = new Set<string>();
  const isVoid = (name: string): boolean => voided.has(name) || Number.isNaN(values.get(name));
  const assign = ({ name, label, inputs }: Assignment, text: string): void => {
    values.set(name, inputs.some(isVoid) ? NaN : printedValue(text, label));
  };

  const sections = output.split(SECTION);
  // An analysis that gave up midway leaves a waveform that can still be measured, wrongly.
  if (!ranToItsEnd(output)) return noReadings(script);
  for (let i = 1; i < sections.length - 2; i += 2) {
    const [event, text] = [script.events[Number(sections[i])], sections[i + 1]];
    if (event.kind === 'assignment') assign(event, text);
    else if (event.kind === 'analysis') event.measures.forEach((measure) => assign(measure, text));
    else if (event.inputs.some(isVoid)) event.outputs.forEach((name) => voided.add(name));
  }
  return Float64Array.from(script.quantities, (name) => (isVoid(name) ? NaN : (values.get(name) ?? NaN)));
}

export function ranToItsEnd(output: string): boolean {
  return output.includes(`${MARKER}end`) && !FAILED_ANALYSIS.test(output);
}

export function noReadings(script: Script): Float64Array {
  return new Float64Array(script.quantities.length).fill(NaN);
}

function printedValue(text: string, label: string | undefined): number {
  for (const [, name, real, imaginary] of text.matchAll(PRINTED_VALUE)) {
    if (label === undefined || name.toLowerCase() === label)
      return Number(imaginary ?? 0) === 0 ? Number(real) : NaN;
  }
  return NaN;
}
