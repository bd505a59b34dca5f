// Netlists that run, but do not do what their authors meant.
import { assignmentsOf, placeOfDefinition } from '../netlist/blocks';
import { fieldNamed, type Circuit, type Device } from '../netlist/circuit';
import type { Netlist } from '../netlist/netlist';
import type { Problems } from '../netlist/problems';
import type { Scope } from '../netlist/scope';
import { placeOf } from '../netlist/statements';
import { drawsOf, evaluate, type Draw, type Value } from '../netlist/value';
import type { Place } from '../protocol/diagnostic';
import { formatProbability } from '../protocol/format';
import { normalTail } from '../stats/normal';
import { mainValueField } from './knobs';
import type { Variable } from './variables';

/** The switches of sky130, GF180 and IHP's PDK. */
const MISMATCH_SWITCH = /^(mc_mm_switch|sw_stat_mismatch|mm_ok)$/;
/** Estimates reach about this many sigmas. */
const REACH = 7;

export function warnOfTraps(
  netlist: Netlist,
  circuit: Circuit,
  variables: Variable[],
  problems: Problems,
): void {
  // A warning about a library stands at the user's line that loads it.
  const libraryLine = [...netlist.root.children.keys()].at(-1);
  const inUsersFile = (place: Place): Place =>
    place.file === netlist.file || !libraryLine ? place : placeOf(libraryLine);
  warnOfRedrawn(variables, netlist.file, inUsersFile, problems);
  warnOfSwitchesOff(circuit, inUsersFile, problems);
  warnOfMissingMult(circuit, problems);
  warnOfNegativeReach(circuit, variables, problems);
}

function warnOfRedrawn(
  variables: Variable[],
  file: string,
  inUsersFile: (place: Place) => Place,
  problems: Problems,
): void {
  const uses = new Map<string, { name: string; place: Place; mentions: Set<object> }>();
  for (const { draw } of variables) {
    if (!draw.mention) continue;
    const { parameter, name, place } = draw.mention;
    uses.set(parameter, uses.get(parameter) ?? { name, place, mentions: new Set() });
    uses.get(parameter)!.mentions.add(draw.mention);
  }
  const redrawn = [...uses.values()].filter(({ mentions }) => mentions.size > 1);
  for (const { name, place, mentions } of redrawn.filter(({ place }) => place.file === file)) {
    const message = `"${name}" is drawn anew at each of its ${mentions.size} uses, so they vary independently. For one shared draw, write ".param ${name}_draw=..." and ".param ${name}=${name}_draw".`;
    problems.warn(place, 'redrawn-parameter', message);
  }
  const inLibraries = [
    ...new Set(redrawn.filter(({ place }) => place.file !== file).map(({ name }) => name)),
  ];
  if (inLibraries.length === 0) return;
  const names =
    inLibraries.slice(0, 3).join(', ') +
    (inLibraries.length > 3 ? ` and ${inLibraries.length - 3} more` : '');
  const message = `An included file has random parameters that ngspice draws anew at each use (${names}). Variation meant for the whole chip then acts as mismatch, here as in ngspice. To share one, set it to its nominal in a .param and vary that with "*@vary param:NAME".`;
  problems.warn(
    inUsersFile(redrawn.find(({ place }) => place.file !== file)!.place),
    'redrawn-in-library',
    message,
  );
}

function warnOfSwitchesOff(
  { top, instances }: Circuit,
  inUsersFile: (place: Place) => Place,
  problems: Problems,
): void {
  const isOff = (scope: Scope): string | undefined =>
    [...scope.usedValues].find(([name, value]) => value === 0 && MISMATCH_SWITCH.test(name))?.[0];
  const scope = [top, ...instances.map((instance) => instance.scope)].find(isOff);
  if (!scope) return;
  const name = isOff(scope)!;
  const place = scope === top ? placeOfDefinition(top.block.parameters.get(name)!) : scope.place;
  const remedy =
    scope === top
      ? `Add ".param ${name}=1" after the library, or load its mismatch section.`
      : `Set ${name}=1 on the device.`;
  problems.warn(
    inUsersFile(place),
    'mismatch-off',
    `The PDK's mismatch is switched off (${name} is 0), so its devices do not vary. ${remedy}`,
  );
}

function warnOfMissingMult({ instances }: Circuit, problems: Problems): void {
  for (const { scope, statement } of instances) {
    if (!scope.usedValues.has('mult') || scope.block.parameters.has('m')) continue;
    const given = assignmentsOf(statement);
    const m = given.get('m');
    if (
      !m ||
      given.has('mult') ||
      evaluate(scope.parent!.resolve(m, { site: { name: 'm', place: scope.place } })) === 1
    )
      continue;
    const message = `This PDK scales mismatch by "mult", not by "m", so these parallel devices vary as much as one does. Add mult=${m.token.text}.`;
    problems.warn(placeOfDefinition(m), 'missing-mult', message);
  }
}

function warnOfNegativeReach({ devices }: Circuit, variables: Variable[], problems: Problems): void {
  const normals = new Map(
    variables
      .filter(({ distribution }) => distribution === 'normal')
      .map((variable) => [variable.draw, variable]),
  );
  for (const device of devices) {
    for (const [what, value] of positiveValues(device)) {
      const draws = [...new Set(drawsOf(value))].filter((draw) => normals.has(draw));
      const sigmas = sigmasToZero(value, draws);
      if (sigmas > REACH) continue;
      const message = `The ${what} of ${device.path} goes negative at ${sigmas.toFixed(1)} sigma, with probability ${formatProbability(normalTail(sigmas))}. Rarer failures would be artefacts of that. Use "lognormal" or "uniform".`;
      problems.warn(normals.get(draws[0])!.place, 'negative-reach', message);
    }
  }
}

const MAIN_VALUES: Record<string, string | undefined> = {
  r: 'resistance',
  c: 'capacitance',
  l: 'inductance',
};

function positiveValues(device: Device): [what: string, value: Value][] {
  const main = MAIN_VALUES[device.name[0]];
  const fields = [
    [main, main && mainValueField(device)],
    ['width', fieldNamed(device.fields, 'w')],
    ['length', fieldNamed(device.fields, 'l')],
  ] as const;
  return fields.flatMap(([what, field]) =>
    what && field && typeof field.value === 'object' ? [[what, field.value]] : [],
  );
}

/** Along the direction in which the value falls fastest; Infinity if it stays positive within reach. */
function sigmasToZero(value: Value, draws: Draw[]): number {
  const nominal = evaluate(value);
  const slopes = new Map(
    draws.map((draw) => [draw, (evaluate(value, (other) => (other === draw ? 0.01 : 0)) - nominal) / 0.01]),
  );
  const steepest = Math.hypot(...slopes.values());
  const atReach = evaluate(value, (draw) => (-REACH * (slopes.get(draw) ?? 0)) / steepest);
  return nominal > 0 && atReach <= 0 ? Math.min(REACH, nominal / steepest) : Infinity;
}
