// The vectors that ngspice is asked to keep and to print.
import type { Circuit } from '../../netlist/circuit';
import type { Probe } from '../../netlist/values/expression';
import type { Measure } from '../../study/measurements/observables';
import { quantityName } from '../../study/sample';
import type { Design } from '../../study/study';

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
  const { circuit, testbench } = design;
  const ofProbes = probes.filter(({ of }) => of !== '@').map((probe) => `.save ${quantityName(probe)}`);
  if (savesAPart(design)) return [...ofProbes, ...(forWaveforms ?? [])];
  return isSparing && !forWaveforms && testbench.commands.length === 0
    ? leastSaves(circuit, measures, probes)
    : [];
}

function leastSaves({ directives }: Circuit, measures: Measure[], probes: Probe[]): string[] {
  const texts = measures.map(({ directive }) => directive.statement.text);
  const isPlain = directives.every(
    ({ keyword, isTopLevel }) =>
      isTopLevel && /^\.(op|tran|ac|dc|meas\w*|ic|nodeset|temp|opt\w*)$/.test(keyword),
  );
  // Where a measure names anything but single nodes and sources, all vectors are kept.
  if (
    !isPlain ||
    texts.some((text) =>
      /@|par *\(|, *\w+ *\)|\b(find|when|trig|targ|avg|max|min|pp|rms|integ|deriv)\w* +[a-z]\w*(?![\w(]| *=|\s+\()/.test(
        text,
      ),
    )
  )
    return [];
  const inMeasures = texts.flatMap((text) =>
    [...text.matchAll(/\b(v|i)(?:db|[mpri])? *\( *([^\s()]+) *\)/g)].map(([, of, name]) => `${of}(${name})`),
  );
  const vectors = [...new Set([...inMeasures, ...probes.filter(({ of }) => of !== '@').map(quantityName)])];
  return vectors.length > 0 && vectors.every((vector) => /^[vi]\([a-z][\w.]*\)$/.test(vector))
    ? [`.save ${vectors.join(' ')}`]
    : [];
}
