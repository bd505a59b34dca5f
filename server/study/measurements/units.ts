// The unit of a measurement, where the netlist leaves no doubt of it. A factor or a parameter may hide another, so it gives none.
import { parseExpression, type Expression } from '../../netlist/values/expression';
import type { Statement } from '../../netlist/text/statements';
import { givesInstant, parseMeasure, UNKNOWN } from './measure-syntax';
import { measuresOf, nameDefinedBy } from './observables';
import type { Design } from '../study';

const OF_FUNCTION: Record<string, string | undefined> = {
  v: 'V',
  vm: 'V',
  vr: 'V',
  vi: 'V',
  i: 'A',
  vdb: 'dB',
  db: 'dB',
};
const OF_PARAMETER: [RegExp, string][] = [
  [/^(i[dbce]?|ids|current)$/, 'A'],
  [/^(v(th|on|dsat|[gdb]s|b[ec]|d))$/, 'V'],
  [/^g(m|mb|mbs|ds)$/, 'S'],
  [/^p$/, 'W'],
];
const OF_PAIR: Record<string, string | undefined> = { 'V/A': 'Ω', 'A/V': 'S', 'V*A': 'W', 'A*V': 'W' };
/** Their result is in the unit of their arguments. */
const KEEPING = /^([-+]|neg|abs|mag|real|min|max|mean|vecmax|vecmin|maximum|minimum)$/;
const MOST_DEPTH = 20;

export function unitOf(expression: string, { circuit, testbench }: Design): string | undefined {
  const definitions = new Map<string | undefined, Statement>([
    ...measuresOf(circuit).map(({ name, directive }) => [name, directive.statement] as const),
    ...testbench.commands.map((command) => [nameDefinedBy(command), command] as const),
  ]);
  const sweeps = [...circuit.directives.map(({ statement }) => statement), ...testbench.commands].flatMap(
    ({ text }) => /^\.?dc +(temp\b|\w)/.exec(text)?.[1] ?? [],
  );
  const ofSweep = new Set(sweeps).size === 1 ? { v: 'V', i: 'A', r: 'Ω', temp: '°C' }[sweeps[0]] : undefined;

  function ofText(text: string, depth: number): string | undefined {
    const parsed = parseExpression(text.trim());
    return parsed.kind === 'problem' || depth > MOST_DEPTH ? undefined : ofExpression(parsed, depth);
  }

  function ofExpression(part: Expression, depth: number): string | undefined {
    if (part.kind === 'number') return undefined;
    if (part.kind === 'name') return ofDefinition(definitions.get(part.name)?.text ?? '', depth + 1);
    if (part.kind === 'probe')
      return part.of === '@'
        ? OF_PARAMETER.find(([name]) => name.test(part.args[1]))?.[1]
        : OF_FUNCTION[part.of];
    if (Object.hasOwn(OF_FUNCTION, part.name)) return OF_FUNCTION[part.name];
    const units = part.args.map((argument) => ofExpression(argument, depth));
    if (!KEEPING.test(part.name)) return OF_PAIR[units.join(part.name)];
    const known = new Set(units.filter(Boolean));
    return known.size === 1 ? [...known][0] : undefined;
  }

  function ofDefinition(text: string, depth: number): string | undefined {
    const computed = /^let [^=]*=(.*)$/.exec(text)?.[1];
    if (computed) return ofText(computed, depth);
    const { analysis = '', form = UNKNOWN } = parseMeasure(text) ?? {};
    if (form.kind === 'unknown') return undefined;
    if (form.kind === 'param') return ofText(form.expression, depth);
    if (form.kind === 'delay' || givesInstant(form)) return { tran: 's', ac: 'Hz', dc: ofSweep }[analysis];
    return form.kind === 'find' || (form.kind === 'window' && form.statistic !== 'integ')
      ? ofText(form.signal, depth)
      : undefined;
  }

  return ofText(expression.toLowerCase(), 0);
}
