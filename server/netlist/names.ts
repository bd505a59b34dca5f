// The names that ngspice gives to what is inside subcircuits. Keeping to them lets the user's own commands work unchanged.
import type { Probe } from './values/expression';
import type { Scope } from './values/scope';

export interface Surroundings {
  scope: Scope;
  /** The flat node at each port of the instance. */
  ports: Map<string, string>;
  globals: Set<string>;
}

export function nodeName(node: string, { scope, ports, globals }: Surroundings): string {
  if (node === 'gnd') return '0';
  if (globals.has(node) || !scope.path) return node;
  return ports.get(node) ?? `${scope.path}.${node}`;
}

export function deviceName(name: string, { scope }: Surroundings): string {
  let path = name;
  for (let inner = scope; inner.parent; inner = inner.parent) {
    // ngspice expands a subcircuit that is defined inside another first, which repeats the letter.
    const startsName = !inner.parent.parent || inner.block.outer === inner.parent.block;
    path = `${startsName ? `${name[0]}.` : ''}${inner.path.slice(inner.parent.path.length).replace(/^\./, '')}.${path}`;
  }
  return path;
}

export function renameProbe(probe: Probe, surroundings: Surroundings): Probe {
  const [first, ...rest] = probe.args;
  const args =
    probe.of === 'v'
      ? probe.args.map((node) => nodeName(node, surroundings))
      : [deviceName(first, surroundings), ...rest];
  return { ...probe, args };
}
