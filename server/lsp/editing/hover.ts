import { basename } from 'node:path';
import { Problems } from '../../netlist/problems';
import { evaluate, isDeferred } from '../../netlist/values/value';
import type { Place } from '../../protocol/diagnostic';
import {
  formatCount,
  formatMeasured,
  formatPercent,
  formatProbability,
  formatQuantity,
} from '../../protocol/format';
import { DEFAULT_OPTIONS } from '../../study/options';
import type { Tune } from '../../study/sizes/tunes';
import type { Spec } from '../../study/measurements/specs';
import type { Design, Study } from '../../study/study';
import type { Variable } from '../../study/variation/variables';
import { readersOf, type OpenNetlist } from '../documents/open-netlist';
import { isDeviceLine, statementAt } from '../documents/statements-at';
import { ANNOTATIONS } from './keywords';
import { symbolsOf, type NetlistSymbol } from './symbols';

const MOST_ROWS = 8;
/** By a variable's name. Sizes are left out, since `.option scale` changes their unit. */
const UNITS: [RegExp, string][] = [
  [/\.(delvto|vth0|vto|voff)(#\d+)?$/, 'V'],
  [/\.(toxe?|lint|wint)(#\d+)?$/, 'm'],
  [/^(x[^.]*\.)*r[^.]*$/, 'Ω'],
  [/^(x[^.]*\.)*c[^.]*$/, 'F'],
  [/^l[^.]*$/, 'H'],
  [/^v[^.]*$/, 'V'],
  [/^i[^.]*$/, 'A'],
];

/** Markdown on the name at a place, or else on what its line resolves to. */
export function hoverAt(place: Place, document: OpenNetlist, netlists: OpenNetlist[]): string | undefined {
  const [netlist] = readersOf(place.file, netlists);
  const { study } = netlist;
  const { design } = study;
  const statement = statementAt(document, place.line);
  if (!design || !statement) return undefined;
  const symbol = symbolsOf(design).at(place)?.symbol;
  if (symbol) return describeSymbol(symbol, netlist, design);

  const isHere = (other: Place): boolean => other.file === place.file && other.line === statement.line;
  if (isDeviceLine(statement)) return describeVariables(variablesBelow(isHere, study, design));
  if (statement.kind !== 'annotation') return undefined;
  const [form, meaning] = ANNOTATIONS.get(statement.keyword) ?? [];
  const spec = study.specs.find((candidate) => isHere(candidate.place));
  const tune = study.tunes.find((candidate) => isHere(candidate.place));
  const resolved = [
    describeVariables(study.variables.filter((variable) => isHere(variable.place))),
    spec && describeSpec(spec, netlist),
    tune && describeTune(tune),
    statement.keyword === 'hold' && `**${counted(study.variables.length, 'variable')}** left to vary.`,
    statement.keyword === 'estimate' && describeOptions(study),
  ];
  return form && [...resolved, `\`${form}\`  \n${meaning}`].filter(Boolean).join('\n\n');
}

function describeTune({ name, targets }: Tune): string {
  const rows = targets
    .slice(0, MOST_ROWS)
    .map((target) => `- \`${target.name}\`, now ${formatQuantity(target.nominal, 6)}`);
  return [`\`${name}\` sets **${counted(targets.length, 'value')}**:`, '', ...rows].join('\n');
}

function describeVariables(variables: Variable[]): string | undefined {
  if (variables.length === 0) return undefined;
  const rows = variables
    .slice(0, MOST_ROWS)
    .map(
      (one) =>
        `| \`${one.name}\` | ${one.distribution} | ${formatMeasured(one.nominal, unitOf(one))} | ${sigmaOf(one)} |`,
    );
  const more =
    variables.length > MOST_ROWS ? `\n\nand ${formatCount(variables.length - MOST_ROWS)} more` : '';
  const table = ['| Variable | Distribution | Nominal | Sigma |', '|---|---|--:|--:|', ...rows].join('\n');
  return `**${counted(variables.length, 'variable')}${sigmaRange(variables)}**\n\n${table}${more}`;
}

/** ", sigma 25 to 37 mV". Sigmas of different quantities have no range. */
function sigmaRange(variables: Variable[]): string {
  const quantityOf = (one: Variable): string =>
    one.distribution === 'lognormal' ? '%' : unitOf(one) || one.name.slice(one.name.lastIndexOf('.') + 1);
  if (new Set(variables.map(quantityOf)).size > 1) return '';
  const sorted = variables.toSorted((a, b) => a.sigma - b.sigma);
  const [low, high] = [sigmaOf(sorted[0]), sigmaOf(sorted.at(-1)!)];
  if (low === high) return `, sigma ${low}`;
  const [number, unit] = low.split(' ');
  return `, sigma ${unit === high.split(' ')[1] ? number : low} to ${high}`;
}

function variablesBelow(
  isHere: (place: Place) => boolean,
  { variables }: Study,
  { circuit }: Design,
): Variable[] {
  const owners = [...circuit.devices, ...circuit.instances.map(({ scope }) => scope)];
  const paths = new Set(owners.filter(({ place }) => isHere(place)).map(({ path }) => path));
  return variables.filter(({ name }) => {
    const parts = name.replace(/#\d+$/, '').split('.');
    return parts.some((_, i) => paths.has(parts.slice(0, i + 1).join('.')));
  });
}

function describeSpec({ expression, limits, max }: Spec, { nominal }: OpenNetlist): string {
  const sides = limits.map(({ side, bound }) => `${side} ${formatQuantity(evaluate(bound), 4)}`);
  const rate = max === undefined ? '' : ` The rate must stay below ${formatProbability(max)}.`;
  return `**Fails when \`${expression}\` is ${sides.join(' or ')}.**${atNominal(nominal?.get(expression.toLowerCase()))}${rate}`;
}

function describeOptions({ defaults }: Study): string {
  const { method, seed, relError, maxSims } = { ...DEFAULT_OPTIONS, ...defaults };
  return `**Method ${method}, seed ${seed}, to an error of ${formatPercent(relError)} within ${formatCount(maxSims)} simulations.**`;
}

function describeSymbol(symbol: NetlistSymbol, { study, nominal }: OpenNetlist, { circuit }: Design): string {
  const { kind, name, statement, block, place } = symbol;
  const facts = (): string => {
    if (kind === 'measure') return atNominal(nominal?.get(name));
    if (kind === 'subcircuit')
      return ` ${counted(circuit.instances.filter(({ scope }) => scope.block === block).length, 'instance')}.`;
    if (kind === 'model')
      return ` ${counted(circuit.devices.filter(({ model }) => model?.family === name).length, 'device')}.`;
    if (kind !== 'parameter' || block.outer) return '';
    const value = new Problems().attempt(() => circuit.top.parameter(name));
    return value === undefined || isDeferred(value) ? '' : atNominal(evaluate(value));
  };
  const drawn = study.variables.filter(
    (variable) =>
      kind === 'parameter' && (variable.name === `param:${name}` || variable.draw.mention?.name === name),
  );
  const { written } = statement;
  return [
    `\`\`\`spice\n${written.length > 200 ? `${written.slice(0, 200)}…` : written}\n\`\`\``,
    `A ${kind}, defined at \`${basename(place.file)}:${place.line}\`.${facts()}`,
    describeVariables(drawn),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function atNominal(value: number | null | undefined): string {
  if (value === undefined) return '';
  return value === null
    ? ' It is not measured at nominal.'
    : ` At nominal it is ${formatQuantity(value, 4)}.`;
}

function sigmaOf(variable: Variable): string {
  const { distribution, sigma } = variable;
  return distribution === 'lognormal' ? formatPercent(sigma) : formatMeasured(sigma, unitOf(variable));
}

function unitOf({ name }: Variable): string {
  return UNITS.find(([pattern]) => pattern.test(name))?.[1] ?? '';
}

function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}
