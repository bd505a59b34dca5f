// What the nominal values say of the specs.
import { evaluate, NOMINAL } from '../../netlist/values/value';
import type { Warning } from '../../protocol/estimate';
import { doubtOf, type TypedNumber } from '../../protocol/typed-numbers';
import { measuresOf, nameDefinedBy } from '../../study/measurements/observables';
import type { Spec } from '../../study/measurements/specs';
import { unitOf } from '../../study/measurements/units';
import { marginsOf } from '../../study/sample';
import type { Design } from '../../study/study';
import type { Plan } from '../prepare';

/** How a measurement comes to be counted in percent, ppm or ppb. */
const SCALED_BY: Record<number, RegExp> = {
  1e2: /(?<![\w.])(100(\.0*)?|1e\+?0*2) *\*|\* *(100(\.0*)?|1e\+?0*2)(?![\w.])|\bthd\d/,
  1e6: /(?<![\w.])(1e\+?0*6|1meg|1000000) *\*|\* *(1e\+?0*6|1meg|1000000)(?![\w.])/,
  1e9: /(?<![\w.])(1e\+?0*9|1g) *\*|\* *(1e\+?0*9|1g)(?![\w.])/,
};
const PHASE = /\b(vp|ip|c?ph|phase) *\(/;
const TO_DEGREES = /\b(180|360|57\.\d+|pi)\b/;

export function nominalWarnings({ specs, design }: Plan, nominal: number[]): Warning[] {
  return specs.flatMap((spec, i): Warning[] => {
    const found = `${spec.expression} is ${Number(nominal[i].toPrecision(5))}`;
    const { name, place } = spec;
    const doubts = doubtsOfLimits(spec, nominal[i], design).map(([code, doubt]): Warning => {
      const message = `Spec "${name}" has no verdict: at nominal, ${found}. ${doubt}`;
      return { code, message, place, withholdsVerdict: true };
    });
    if (marginsOf([spec], [nominal[i]], NOMINAL).every((margin) => margin >= 0)) return doubts.slice(0, 1);
    const message = `Spec "${name}" fails with no variation at all: ${found}. Check that *@fail states the failure, not the goal.`;
    return [...doubts.slice(0, 1), { code: 'fails-at-nominal', message, place }];
  });
}

function doubtsOfLimits(spec: Spec, nominal: number, design: Design): [code: string, doubt: string][] {
  return (spec.typed ?? []).flatMap((numbers, i) =>
    numbers.flatMap((number): [string, string][] => {
      const bound = evaluate(spec.limits[i].bound);
      // One that is plain from its spelling was named as the line was read.
      const ofSuffix = number.other?.likelihood !== 'plain' && doubtOf(number, bound, nominal, 'limit');
      if (ofSuffix) return [['ambiguous-suffix', ofSuffix]];
      const ofUnit =
        Math.abs(bound) === number.value && doubtOfUnit(number, nominal, spec.expression, design);
      return ofUnit ? [['unit-mismatch', ofUnit]] : [];
    }),
  );
}

/** For a limit that is one number, in a unit that the measurement does not seem to be in. */
function doubtOfUnit(
  { text, value, parts, unit }: TypedNumber,
  nominal: number,
  expression: string,
  design: Design,
): string | undefined {
  if (parts) {
    // A fraction is seldom above 1, and then its limit is too.
    const isTooLarge = Math.abs(nominal) > Math.max(1, 2 * value);
    if (!isTooLarge && !SCALED_BY[parts].test(definitionOf(expression, design))) return undefined;
    const count = Number((value * parts).toPrecision(12));
    return `The limit "${text}" is ${value}, but the measurement does not look like a fraction. If it is counted in ${parts === 100 ? 'percent' : parts === 1e6 ? 'ppm' : 'ppb'} already, write ${count}; otherwise write the limit in the measurement's own unit, with no sign for a share.`;
  }
  if (unit === 'dB') {
    const measured = unitOf(expression, design);
    if (measured === undefined || measured === 'dB') return undefined;
    return `The limit "${text}" is in decibels, and the measurement in ${measured}. Measure with vdb() or db(), or write the limit in ${measured}.`;
  }
  if (unit !== '°') return undefined;
  const definition = definitionOf(expression, design);
  const { init, control } = design.netlist;
  const settings = [
    ...init.commands,
    ...control,
    ...design.circuit.directives.map(({ statement }) => statement),
  ];
  const isInRadians =
    PHASE.test(definition) &&
    !TO_DEGREES.test(definition) &&
    !settings.some((line) => /\bunits *= *"?d/.test(line.text));
  return isInRadians && Math.abs(nominal) <= 2 * Math.PI
    ? `The limit "${text}" is in degrees, and ngspice gives a phase in radians. Multiply the measurement by 180/pi.`
    : undefined;
}

/** An expression, and the lines that give the measurements in it their values. */
function definitionOf(expression: string, { circuit, testbench }: Design): string {
  const lines = [
    ...measuresOf(circuit).map(({ name, directive }) => ({ name, text: directive.statement.text })),
    ...testbench.commands.map((command) => ({ name: nameDefinedBy(command), text: command.text })),
  ];
  const texts = new Set([expression.toLowerCase()]);
  // A set visits what is added while it is walked.
  for (const text of texts) {
    const words: (string | undefined)[] = text.match(/[\w.#]+/g) ?? [];
    for (const line of lines) if (words.includes(line.name)) texts.add(line.text);
  }
  return [...texts].join('\n');
}
