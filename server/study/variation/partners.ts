// Which device each variable belongs to, and which devices a designer would only ever size together.
import { fieldNamed, type Device, type Instance } from '../../netlist/circuit';
import type { Scope } from '../../netlist/values/scope';
import type { Statement } from '../../netlist/text/statements';
import { evaluate } from '../../netlist/values/value';
import type { Place } from '../../protocol/diagnostic';
import { isBounded } from '../../stats/deviation';
import type { Design, Study } from '../study';
import { deviceOf } from './variables';

/** A device, the instance that wraps one, or a variable that no one device has. */
export interface Owner {
  name: string;
  place: Place;
  variables: number[];
  /** What sets its spread. Nothing that a designer draws sets a `global` one's. */
  lever: 'area' | 'tolerance' | 'global';
  /** The transistor or part itself, if there is just one. */
  device?: Device;
  instance?: Instance;
}

export function ownersOf({ variables, wires }: Study, { circuit }: Design): Owner[] {
  const known = new Map<string, Pick<Owner, 'place' | 'device' | 'instance'>>();
  for (const device of circuit.devices) known.set(device.path, { place: device.place, device });
  for (const instance of circuit.instances) {
    const { scope, devices } = instance;
    const device = devices.length === 1 ? devices[0] : undefined;
    known.set(scope.path, { place: scope.place, instance, device });
    // A wrapper's one device stands in the PDK, and its X line in the user's file.
    if (device) known.set(device.path, { place: scope.place, instance, device });
  }
  for (const { geometry, place } of wires)
    for (const name of geometry.conductors)
      if (!known.has(name.toLowerCase())) known.set(name.toLowerCase(), { place });

  const owners = new Map<string, Owner>();
  variables.forEach((variable, index) => {
    const name = deviceOf(variable, known);
    const found = known.get(name);
    const isPart =
      isBounded(variable.draw) || (variable.isDeclared && /^[rcl]/.test(found?.device?.name ?? ''));
    const lever = !found?.device && !found?.instance ? 'global' : isPart ? 'tolerance' : 'area';
    if (!owners.has(name)) owners.set(name, { name, place: variable.place, ...found, lever, variables: [] });
    owners.get(name)!.variables.push(index);
  });
  return [...owners.values()];
}

/** Every owner is in one group. */
export function partnersAmong(owners: Owner[], study: Study): Owner[][] {
  const leaders = owners.map((_, i) => i);
  const leaderOf = (i: number): number => (leaders[i] === i ? i : (leaders[i] = leaderOf(leaders[i])));
  const firstWith = new Map<unknown, number>();
  const bonds = bondsIn(study);
  owners.forEach((owner, i) => {
    for (const bond of bonds(owner)) {
      if (!firstWith.has(bond)) firstWith.set(bond, i);
      leaders[leaderOf(i)] = leaderOf(firstWith.get(bond)!);
    }
  });
  const groups = new Map<number, Owner[]>();
  owners.forEach((owner, i) =>
    (groups.get(leaderOf(i)) ?? groups.set(leaderOf(i), []).get(leaderOf(i))!).push(owner),
  );
  return [...groups.values()];
}

/** Owners that have any of these in common are partners. */
function bondsIn({ variables, correlations, tunes }: Study): (owner: Owner) => unknown[] {
  const correlationOf = new Map(
    correlations.flatMap((group) => group.indices.map((index) => [index, group])),
  );
  const tunesOf = new Map<string, unknown[]>();
  for (const tune of tunes)
    for (const { name } of tune.targets)
      for (const path of [name, name.replace(/\.[^.]*$/, '')])
        tunesOf.set(path, [...(tunesOf.get(path) ?? []), tune]);

  return (owner) => {
    const { name, device, instance, lever } = owner;
    const correlated = owner.variables.flatMap((index) => correlationOf.get(index) ?? []);
    if (lever === 'global') return correlated;
    const [line, scope] = lineOf(owner);
    const kind = instance?.scope.block.name ?? device!.model?.family ?? device!.name[0];
    const sizes = ['w', 'l', 'm', 'nf', 'area'].map((key) => sizeOf(owner, key));
    const spreads = owner.variables.map((index) => {
      const { name: own, distribution, nominal, sigma } = variables[index];
      return [own.slice(name.length), distribution, nominal.toPrecision(9), sigma.toPrecision(9)];
    });
    const [, gate, source] = device?.nodes ?? [];
    const isMirror = /^[mn]/.test(device?.name ?? '') && lever === 'area';
    return [
      ...correlated,
      ...(tunesOf.get(name) ?? []),
      // One line of a subcircuit, in the instances that give it one size.
      [line?.file, line?.line, ...sizes].join(),
      // Twins, such as a differential pair.
      [scope.path, kind, ...sizes, ...spreads].join(),
      // The legs of a current mirror, which may differ in width.
      ...(isMirror ? [['mirror', kind, gate, source, sizeOf(owner, 'l')].join()] : []),
    ];
  };
}

/** The user's own line, and the scope that it stands in. */
function lineOf({ device, instance }: Owner): [Statement | undefined, Scope] {
  return instance ? [instance.statement, instance.scope.parent!] : [device!.statement, device!.scope];
}

export function sizeOf({ device, instance }: Owner, key: string): number | undefined {
  const value = instance?.scope.parameter(key) ?? (device && fieldNamed(device.fields, key)?.value);
  return value === undefined ? undefined : evaluate(value);
}
