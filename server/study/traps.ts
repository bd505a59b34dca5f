// Netlists that run, but do not do what their authors meant.
import { assignmentsOf, placeOfDefinition } from '../netlist/text/blocks';
import { fieldNamed, type Circuit, type Device } from '../netlist/circuit';
import type { Problems } from '../netlist/problems';
import type { Scope } from '../netlist/values/scope';
import { placeOf, type Statement } from '../netlist/text/statements';
import { drawsOf, evaluate, type Draw, type Value } from '../netlist/values/value';
import { formatProbability } from '../protocol/format';
import { normalTail } from '../stats/normal';
import { targetOf } from './control/command-draws';
import { mainValueField } from './variation/knobs';
import type { Design } from './study';
import type { Variable } from './variation/variables';
import { Authorship } from './authorship';
import { warnOfMisreadLines } from './misread-lines';
import { withholdForOverruled } from './overruled';
import { warnOfRedrawn } from './redrawn';

/** The switches of sky130, GF180 and IHP's PDK. */
const MISMATCH_SWITCH = /^(mc_mm_switch|sw_stat_mismatch|mm_ok)$/;
/** Estimates reach about this many sigmas. */
const REACH = 7;

export function warnOfTraps(design: Design, variables: Variable[], problems: Problems): void {
  const { netlist, circuit, testbench } = design;
  const authors = new Authorship(netlist);
  withholdForOverruled(circuit, authors, problems);
  warnOfRedrawn(circuit, variables, authors, problems);
  warnOfSwitchesOff(circuit, authors, problems);
  acceptSteadyLibraries(authors, problems);
  warnOfMissingMult(circuit, variables, problems);
  warnOfNegativeReach(circuit, variables, problems);
  warnOfMisreadLines(design, authors, problems);
  warnOfHiddenVariation(testbench.commands, circuit, variables, problems);
}

/** sky130 has calls of `gauss(0, ...)`. They give no spread in any simulator, so that is the foundry's model. */
function acceptSteadyLibraries(authors: Authorship, { diagnostics }: Problems): void {
  for (const diagnostic of diagnostics)
    if (diagnostic.code === 'never-varies' && !authors.isInProject(diagnostic.file))
      delete diagnostic.withholdsVerdict;
}

function warnOfSwitchesOff({ top, instances }: Circuit, authors: Authorship, problems: Problems): void {
  const isOff = (scope: Scope): string | undefined =>
    [...scope.usedValues].find(([name, value]) => value === 0 && MISMATCH_SWITCH.test(name))?.[0];
  const scopes = instances.map((instance) => instance.scope);
  const isOn = (scope: Scope): boolean =>
    [...scope.usedValues].some(([name, value]) => value !== 0 && MISMATCH_SWITCH.test(name));
  // A device that is switched off among others that vary is meant to be ideal.
  const scope = isOff(top) ? top : scopes.some(isOn) ? undefined : scopes.find(isOff);
  if (!scope) return;
  const name = isOff(scope)!;
  const place = scope === top ? placeOfDefinition(top.block.parameters.get(name)!) : scope.place;
  const remedy =
    scope === top
      ? `Add ".param ${name}=1" after the library, or load its mismatch section.`
      : `Set ${name}=1 on the device.`;
  problems.warn(
    authors.inOwnFile(place),
    'mismatch-off',
    `The PDK's mismatch is switched off (${name} is 0), so its devices do not vary. ${remedy}`,
  );
}

/** sky130 scales its mismatch by `mult` and GF180 by `par`, and neither by `m`. */
function warnOfMissingMult({ instances }: Circuit, variables: Variable[], problems: Problems): void {
  const varying = new Set(variables.flatMap(({ draw }) => draw.origins ?? []).map(({ path }) => path));
  for (const { scope, statement } of instances) {
    const name = ['mult', 'par'].find((count) => scope.usedValues.has(count));
    const given = assignmentsOf(statement);
    const m = given.get('m');
    if (!name || !m || !varying.has(scope.path) || (name === 'mult' && scope.block.parameters.has('m')))
      continue;
    const count = evaluate(scope.parent!.resolve(m, { site: { name: 'm', place: scope.place } }));
    if (count === 1 || given.has(name)) continue;
    const message = `This PDK scales mismatch by "${name}", not by "m", so these parallel devices vary as much as one does. Add ${name}=${m.token.text}.`;
    problems.warn(placeOfDefinition(m), 'missing-mult', message);
  }
}

/** A command that sets a value without reading it replaces the draw in it too. */
function warnOfHiddenVariation(
  commands: Statement[],
  { devices }: Circuit,
  variables: Variable[],
  problems: Problems,
): void {
  const acting = new Set(variables.map(({ draw }) => draw));
  const varies = (target: string): boolean => {
    const device = devices.find(({ path }) => target === path || target.replace(/\.\w+$/, '') === path);
    const field =
      device &&
      (target === device.path
        ? mainValueField(device)
        : fieldNamed(device.fields, target.slice(device.path.length + 1)));
    return (
      drawsOf(field?.value ?? 0).some((draw) => acting.has(draw)) ||
      variables.some(({ name, draw, isDeclared }) => name === target && (isDeclared || draw.origins))
    );
  };
  for (const command of commands.filter(({ keyword }) => keyword.startsWith('alter'))) {
    const target = targetOf(command.text);
    const readsCircuit =
      /@/.test(command.text.slice(command.text.indexOf('=') + 1)) ||
      commands.some(({ keyword, text }) => keyword === 'let' && text.includes(`@${target.split('.')[0]}[`));
    if (!command.text.includes('=') || readsCircuit || !varies(target)) continue;
    const message = `"${command.keyword}" gives ${target} a new value, so its variation has no effect on the analyses after this line. Put the value in the netlist instead, or change it by a factor or an offset.`;
    problems.warn(placeOf(command), 'alter-hides-variation', message);
  }
}

function warnOfNegativeReach({ devices }: Circuit, variables: Variable[], problems: Problems): void {
  const normals = new Map(
    variables
      .filter(({ distribution, draw }) => distribution === 'normal' && draw.clip === undefined)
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
