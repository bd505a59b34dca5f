// `*@extract`: the conductors of a geometry as part of the circuit.
import { dirname } from 'node:path';
import type { Annotation } from '../../annotations/annotation';
import type { Geometry } from '../../geometry/geometry';
import { readGeometry } from '../../geometry/read';
import type { IncludeTarget } from '../../netlist/text/includes';
import type { Problems } from '../../netlist/problems';
import type { Sources } from '../../netlist/text/sources';
import { placeOf, type Statement } from '../../netlist/text/statements';
import { didYouMean } from '../../netlist/suggest';
import type { Draw } from '../../netlist/values/value';
import type { Place } from '../../protocol/diagnostic';
import { changeBy, type Declared } from './vary';
import { fullPath } from '../../protocol/paths';

/** A geometry and how it is connected. Its capacitors are added when a run starts, since extracting them takes a while. */
export interface Wires {
  geometry: Geometry;
  /** For each conductor; `0` if the line does not name it. */
  nodes: string[];
  /** For each of the geometry's variables. */
  declared: Declared[];
  place: Place;
}

const FORM = 'Write "*@extract FILE CONDUCTOR=NODE ...", as in "*@extract wires.qui left=bl right=blb".';

export function readWires(
  annotation: Annotation,
  circuitNodes: Set<string>,
  sources: Sources,
  files: Set<string>,
  problems: Problems,
): Wires {
  const { statement } = annotation;
  if (annotation.scope.parent)
    throw annotation.problem(
      'bad-annotation',
      '*@extract belongs at the top level. Move it there, and name inner nodes by their path.',
    );
  const target = geometryTarget(statement);
  const connections = target ? annotation.tokens(target.end) : [];
  if (!target || connections.length === 0) throw annotation.problem('bad-annotation', FORM);
  const geometry = readGeometry(
    fullPath(dirname(statement.file), target.path),
    sources,
    placeOf(statement, target),
  );
  for (const file of geometry.files) files.add(file);
  for (const diagnostic of geometry.diagnostics) problems.add(diagnostic);

  const names = geometry.conductors.map((name) => name.toLowerCase());
  const nodes = names.map((): string | undefined => undefined);
  for (const token of names.length > 0 ? connections : []) {
    const { key, text } = token;
    if (key === undefined) throw annotation.problem('bad-annotation', FORM, token);
    const index = names.indexOf(key);
    if (index < 0)
      throw annotation.problem(
        'unknown-target',
        `The geometry has no conductor "${key}".${didYouMean(key, names) || ` It has: ${names.slice(0, 20).join(', ')}.`}`,
        token,
      );
    if (nodes[index] !== undefined)
      throw annotation.problem('duplicate-name', `"${key}" is connected twice. Keep one.`, token);
    nodes[index] = text === 'gnd' ? '0' : text;
    if (nodes[index] !== '0' && !circuitNodes.has(text))
      throw annotation.problem(
        'unknown-node',
        `The circuit has no node "${text}".${didYouMean(text, circuitNodes)}`,
        token,
      );
  }
  const declared = geometry.variables.map(({ name, distribution, nominal, width, place }): Declared => {
    const draw: Draw = {
      kind: 'draw',
      distribution: distribution === 'uniform' ? 'uniform' : 'normal',
      site: { name, place },
    };
    draw.site.value = changeBy(draw, distribution, width)(nominal);
    return { draw, distribution, nominal, width, isShared: false };
  });
  return { geometry, nodes: nodes.map((node) => node ?? '0'), declared, place: annotation.place };
}

/** The file that an `*@extract` line names. */
export function geometryTarget({ kind, keyword, written }: Statement): IncludeTarget | undefined {
  if (kind !== 'annotation' || keyword !== 'extract') return undefined;
  const [, head, name] = /^(\S+\s+)("[^"]+"|'[^']+'|[^\s=]+(?!\S))/.exec(written) ?? [];
  if (!name) return undefined;
  return {
    path: name.replace(/^["']|["']$/g, '').replaceAll('\\', '/'),
    start: head.length,
    end: head.length + name.length,
  };
}

/** The two-terminal capacitors that a Maxwell matrix comes to, once conductors on one node are joined. */
export function capacitorsOf(
  nodes: string[],
  maxwell: number[][],
): { from: string; to: string; farads: number }[] {
  const live = [...new Set(nodes)].filter((node) => node !== '0');
  const between = (from: string, counts: (node: string) => boolean): number =>
    maxwell.reduce(
      (total, row, i) =>
        nodes[i] === from
          ? total + row.reduce((sum, entry, j) => (counts(nodes[j]) ? sum + entry : sum), 0)
          : total,
      0,
    );
  return live.flatMap((from, index) => [
    { from, to: '0', farads: between(from, (node) => node !== '0') },
    ...live.slice(index + 1).map((to) => ({ from, to, farads: -between(from, (node) => node === to) })),
  ]);
}
