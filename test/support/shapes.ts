import { basename, resolve } from 'node:path';
import { readGeometry } from '../../server/geometry/read';
import { Sources } from '../../server/netlist/text/sources';

// Meshes of shapes whose capacitance is known, as lists of panels' corners.

export type Mesh = number[][];
type Triple = [number, number, number];

/** Cuts that crowd towards both ends, where the charge does. */
export const graded = (fraction: number) => (1 - Math.cos(Math.PI * fraction)) / 2;
const even = (fraction: number) => fraction;

function grid(across: number, along: number, pointAt: (s: number, t: number) => number[]): Mesh {
  return Array.from({ length: across * along }, (_, index) => {
    const [i, j] = [Math.floor(index / along), index % along];
    return [
      [i, j],
      [i + 1, j],
      [i + 1, j + 1],
      [i, j + 1],
    ].flatMap(([s, t]) => pointAt(s / across, t / along));
  });
}

export function plate(side: number, cuts: number, spacing = even): Mesh {
  return grid(cuts, cuts, (s, t) => [side * spacing(s), side * spacing(t), 0]);
}

/** Its normals point outwards. */
export function box(low: Triple, size: Triple, cuts: Triple, spacing = even): Mesh {
  return [0, 1, 2].flatMap((normal) =>
    [0, 1].flatMap((face) => {
      const [first, second] = [(normal + 2 - face) % 3, (normal + 1 + face) % 3];
      return grid(cuts[first], cuts[second], (s, t) => {
        const fractions = { [normal]: face, [first]: spacing(s), [second]: spacing(t) };
        return low.map((start, axis) => start + size[axis] * fractions[axis]);
      });
    }),
  );
}

export const cube = (side: number, cuts: number, spacing = even) =>
  box([0, 0, 0], [side, side, side], [cuts, cuts, cuts], spacing);

/** A cube blown up into 12·cuts² triangles, with outward normals. */
export function sphere(radius: number, cuts: number): Mesh {
  return box([-1, -1, -1], [2, 2, 2], [cuts, cuts, cuts]).flatMap((quad) => {
    const [a, b, c, d] = [0, 3, 6, 9].map((at) => {
      const corner = quad.slice(at, at + 3).map((value) => Math.tan((Math.PI / 4) * value));
      return corner.map((value) => (radius * value) / Math.hypot(...corner));
    });
    return [[a, b, c].flat(), [a, c, d].flat()];
  });
}

/** Two crossing layers of square wires, 1 µm wide and 1 µm apart, named a1, a2, … and b1, b2, …. */
export function bus(wires: number, along: number, across = 3, length = 25): Record<string, Mesh> {
  const meshes: Record<string, Mesh> = {};
  for (let wire = 0; wire < wires; wire++)
    meshes[`a${wire + 1}`] = box(
      [(3 + 2 * wire) * 1e-6, 0, 0],
      [1e-6, length * 1e-6, 1e-6],
      [across, along, across],
    );
  for (let wire = 0; wire < wires; wire++)
    meshes[`b${wire + 1}`] = box(
      [0, (3 + 2 * wire) * 1e-6, 2e-6],
      [length * 1e-6, 1e-6, 1e-6],
      [along, across, across],
    );
  return meshes;
}

/** The text of a FastCap panel file. */
export function panelFile(conductors: Record<string, Mesh>, ...annotations: string[]): string {
  const lines = Object.entries(conductors).flatMap(([name, mesh]) =>
    mesh.map((corners) => `${corners.length === 9 ? 'T' : 'Q'} ${name} ${corners.join(' ')}`),
  );
  return ['0 generated', ...annotations, ...lines, ''].join('\n');
}

/** Reads the first of these files, none of which is on the disk. */
export function geometryOf(files: Record<string, string>) {
  return readGeometry(resolve(Object.keys(files)[0]), new Sources((file) => files[basename(file)]));
}
