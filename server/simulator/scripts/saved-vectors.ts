// The vectors that ngspice is asked to keep and to print.
import type { Probe } from '../../netlist/values/expression';
import { signalsOf } from '../../study/measurements/measure-syntax';
import { fieldOf, type Measure } from '../../study/measurements/observables';
import { quantityName } from '../../study/sample';
import type { Design } from '../../study/study';
import { isProved } from '../proved/coverage';

/** Quotes keep names such as `/out` and `q<3>` from being read as operators. */
export function vectorOf({ of, args }: Probe): string {
  if (of === '@') return `@${args[0]}[${args[1]}]`.replace(/^.*[^\w.@[\]].*$/, '"$&"');
  if (/^[a-z][\w.]*$/.test(args[0])) return `${of}(${args[0]})`;
  return of === 'v' ? `v("${args[0]}")` : `"${args[0]}#branch"`;
}

export function savesAPart({ circuit, testbench }: Design): boolean {
  return [...circuit.directives, ...testbench.commands].some(({ keyword }) =>
    /^\.?(save|probe)$/.test(keyword),
  );
}

/** The `.save` lines to add: what a spec reads where the netlist saves only a part, or else as little as will do. */
export function savesFor(
  design: Design,
  measures: Measure[],
  probes: Probe[],
  isSparing: boolean,
  forWaveforms?: string[],
): string[] {
  const { testbench } = design;
  const ofProbes = probes.filter(({ of }) => of !== '@').map((probe) => `.save ${quantityName(probe)}`);
  if (savesAPart(design)) return [...ofProbes, ...(forWaveforms ?? [])];
  return isSparing && !forWaveforms && testbench.commands.length === 0 && isProved('few-vectors', design)
    ? leastSaves(measures, probes)
    : [];
}

/** Where a measure may read anything but single nodes and sources, all vectors are kept. */
function leastSaves(measures: Measure[], probes: Probe[]): string[] {
  const isPlain = ({ form, directive }: Measure): boolean =>
    directive.isTopLevel &&
    form.kind !== 'unknown' &&
    !(form.kind === 'param' && /@|\b(v\w*|i) *\(/.test(form.expression));
  if (!measures.every(isPlain)) return [];
  const inMeasures = measures.flatMap(({ form, directive }) =>
    signalsOf(form)
      .filter((signal) => fieldOf(directive, signal)?.value === undefined)
      .map((signal) => signal.replaceAll(' ', '').replace(/^v(db|[mpri])\(/, 'v(')),
  );
  const vectors = [...new Set([...inMeasures, ...probes.filter(({ of }) => of !== '@').map(quantityName)])];
  return vectors.length > 0 && vectors.every((vector) => /^[vi]\([a-z][\w.]*\)$/.test(vector))
    ? [`.save ${vectors.join(' ')}`]
    : [];
}
