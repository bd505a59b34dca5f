import type { Panel } from './geometry';

export type Triple = [x: number, y: number, z: number];

export interface Box {
  low: Triple;
  high: Triple;
}

export function cornersOf({ corners }: Pick<Panel, 'corners'>): Triple[] {
  return Array.from({ length: corners.length / 3 }, (_, i) => corners.slice(3 * i, 3 * i + 3) as Triple);
}

export function minus(a: Triple, b: Triple): Triple {
  return [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
}

export function dot(a: Triple, b: Triple): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function cross(a: Triple, b: Triple): Triple {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function edgesOf(corners: Triple[]): Triple[] {
  return corners.map((corner, i) => minus(corners[(i + 1) % corners.length], corner));
}

/** The right-hand normal, twice as long as the area. */
export function normalOf(corners: Triple[]): Triple {
  return cross(minus(corners[2], corners[0]), minus(corners[3] ?? corners[0], corners[1]));
}

export function boxOf(panels: Pick<Panel, 'corners'>[]): Box {
  const box: Box = { low: [Infinity, Infinity, Infinity], high: [-Infinity, -Infinity, -Infinity] };
  for (const { corners } of panels) {
    corners.forEach((coordinate, i) => {
      box.low[i % 3] = Math.min(box.low[i % 3], coordinate);
      box.high[i % 3] = Math.max(box.high[i % 3], coordinate);
    });
  }
  return box;
}

export function panelsByConductor(panels: Panel[]): Panel[][] {
  const groups: Panel[][] = [];
  for (const panel of panels) if (panel.conductor >= 0) (groups[panel.conductor] ??= []).push(panel);
  return groups;
}

/** What makes corners no panel, if anything does. */
export function flawOf(corners: Triple[]): string | undefined {
  const edges = edgesOf(corners);
  const size = Math.max(...edges.map((edge) => Math.hypot(...edge)));
  const normal = normalOf(corners);
  const turns = edges.map((edge, i) => cross(edge, edges[(i + 1) % edges.length]));
  const isFlat = turns.every((turn) => Math.hypot(...turn) <= 1e-9 * size ** 2);
  if (isFlat) return 'it has no area. Remove it, or correct its corners';
  // In a bow tie, two corners turn one way and two the other.
  const sharpest = turns.reduce((a, b) => (Math.hypot(...a) >= Math.hypot(...b) ? a : b));
  if (turns.filter((turn) => dot(turn, sharpest) < -1e-9 * size ** 4).length > 1)
    return 'its edges cross. List the corners in order around it';
  const warp = Math.abs(dot(minus(corners[1], corners[0]), normal)) / Math.hypot(...normal);
  return warp <= 0.1 * size ? undefined : 'it is far from flat. Split it into two triangles';
}
