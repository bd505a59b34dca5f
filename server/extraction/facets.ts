// Panels as flat polygons in one typed array, and the closed-form integrals over them.
import type { Panel } from '../geometry/geometry';

// A facet's record. A triangle repeats its last corner.
const CENTRE = 0;
const X_AXIS = 3;
const Y_AXIS = 6;
const NORMAL = 9;
/** Four times x, y in the facet's plane, and the direction and length of the edge that starts there. */
const CORNERS = 12;
const CORNER_SIZE = 5;
const AREA = 32;
const RADIUS = 33;
const SELF_POTENTIAL = 34;
/** Zero on a conductor; on an interface, what turns the flux through it into its equation. */
const FLUX_WEIGHT = 35;
const IS_INTERFACE = 36;
const SIZE = 37;

const GAUSS = [
  [0.5 - Math.sqrt(0.15), 5 / 18],
  [0.5, 8 / 18],
  [0.5 + Math.sqrt(0.15), 5 / 18],
];

export type Facets = Float64Array;
export type Point = [x: number, y: number, z: number];

/** Lengths are in multiples of `unit`. A warped quadrilateral is projected onto its mean plane. */
export function makeFacets(
  panels: Panel[],
  unit: number,
  zeros = (length: number): Facets => new Float64Array(length),
): Facets {
  const facets = zeros(SIZE * panels.length);
  panels.forEach((panel, index) => {
    const at = SIZE * index;
    writeShape(facets, at, panel.corners, unit);
    const self = potential(facets, index, ...centreOf(facets, index));
    facets[at + SELF_POTENTIAL] = self;
    if (panel.conductor >= 0) return;
    // Scaled to a conductor's diagonal, so that one tolerance suits both kinds of equation.
    const contrast = (panel.outer - panel.inner) / (panel.outer + panel.inner);
    facets[at + FLUX_WEIGHT] = (self * contrast) / (2 * Math.PI);
    facets[at + IS_INTERFACE] = 1;
  });
  return facets;
}

export const facetCount = (facets: Facets): number => facets.length / SIZE;
export const centreOf = (facets: Facets, index: number): Point => pointAt(facets, SIZE * index + CENTRE);
export const normalOf = (facets: Facets, index: number): Point => pointAt(facets, SIZE * index + NORMAL);
export const radiusOf = (facets: Facets, index: number): number => facets[SIZE * index + RADIUS];
export const isInterface = (facets: Facets, index: number): boolean =>
  facets[SIZE * index + IS_INTERFACE] > 0;

/** What turns the mean normal field on an interface facet into its equation. */
export function fieldWeightOf(facets: Facets, index: number): number {
  return facets[SIZE * index + FLUX_WEIGHT] * facets[SIZE * index + AREA];
}

export function squaredDistance(facets: Facets, a: number, b: number): number {
  const x = facets[SIZE * a] - facets[SIZE * b],
    y = facets[SIZE * a + 1] - facets[SIZE * b + 1],
    z = facets[SIZE * a + 2] - facets[SIZE * b + 2];
  return x * x + y * y + z * z;
}

/**
 * What a unit charge on `source` adds to the equation of `target`: the potential at a conductor facet's
 * centre, or the flux through a whole interface facet, which keeps Gauss's law exact on any mesh.
 */
export function coefficient(facets: Facets, target: number, source: number): number {
  const to = SIZE * target,
    from = SIZE * source;
  if (target === source) return facets[to + SELF_POTENTIAL];
  if (facets[to + IS_INTERFACE] === 0)
    return potential(facets, source, facets[to], facets[to + 1], facets[to + 2]);
  return (
    -facets[to + FLUX_WEIGHT] * integrate(facets, to, facets[from], facets[from + 1], facets[from + 2], true)
  );
}

/** The mean of 1/r over a facet, from any point. */
export function potential(facets: Facets, index: number, x: number, y: number, z: number): number {
  return integrate(facets, SIZE * index, x, y, z, false);
}

/** Visits the points of a 3 by 3 Gauss rule, whose weights add up to 1. */
export function forEachGaussPoint(
  facets: Facets,
  index: number,
  visit: (x: number, y: number, z: number, weight: number) => void,
): void {
  const at = SIZE * index;
  const [[x0, y0], [x1, y1], [x2, y2], [x3, y3]] = [0, 1, 2, 3].map((corner) =>
    pointAt(facets, at + CORNERS + CORNER_SIZE * corner),
  );
  const twistX = x0 - x1 + x2 - x3,
    twistY = y0 - y1 + y2 - y3;
  for (let node = 0; node < 9; node++) {
    const across = GAUSS[node % 3],
      along = GAUSS[(node / 3) | 0];
    const s = across[0],
      t = along[0];
    const x = x0 + s * (x1 - x0) + t * (x3 - x0) + s * t * twistX;
    const y = y0 + s * (y1 - y0) + t * (y3 - y0) + s * t * twistY;
    const jacobian =
      (x1 - x0 + t * twistX) * (y3 - y0 + s * twistY) - (y1 - y0 + t * twistY) * (x3 - x0 + s * twistX);
    visit(
      facets[at] + x * facets[at + X_AXIS] + y * facets[at + Y_AXIS],
      facets[at + 1] + x * facets[at + X_AXIS + 1] + y * facets[at + Y_AXIS + 1],
      facets[at + 2] + x * facets[at + X_AXIS + 2] + y * facets[at + Y_AXIS + 2],
      (across[1] * along[1] * jacobian) / facets[at + AREA],
    );
  }
}

/** ∫ dA/r is a logarithm for each edge, less the point's height times the solid angle that the facet fills. */
function integrate(
  facets: Facets,
  at: number,
  px: number,
  py: number,
  pz: number,
  angleOnly: boolean,
): number {
  const dx = px - facets[at],
    dy = py - facets[at + 1],
    dz = pz - facets[at + 2];
  const x = dx * facets[at + X_AXIS] + dy * facets[at + X_AXIS + 1] + dz * facets[at + X_AXIS + 2];
  const y = dx * facets[at + Y_AXIS] + dy * facets[at + Y_AXIS + 1] + dz * facets[at + Y_AXIS + 2];
  const height = dx * facets[at + NORMAL] + dy * facets[at + NORMAL + 1] + dz * facets[at + NORMAL + 2];
  const h2 = height * height;
  const a = at + CORNERS,
    b = a + CORNER_SIZE,
    c = b + CORNER_SIZE,
    d = c + CORNER_SIZE;
  const ax = facets[a] - x,
    ay = facets[a + 1] - y,
    ra = Math.sqrt(ax * ax + ay * ay + h2);
  const bx = facets[b] - x,
    by = facets[b + 1] - y,
    rb = Math.sqrt(bx * bx + by * by + h2);
  const cx = facets[c] - x,
    cy = facets[c + 1] - y,
    rc = Math.sqrt(cx * cx + cy * cy + h2);
  const ex = facets[d] - x,
    ey = facets[d + 1] - y,
    re = Math.sqrt(ex * ex + ey * ey + h2);

  let solidAngle = 0;
  if (Math.abs(height) > 1e-9 * facets[at + RADIUS]) {
    // Each triangle's half angle is the argument of a complex number, so their product needs one arctangent.
    const diagonal = ax * cx + ay * cy + h2;
    const real1 =
      ra * rb * rc + (ax * bx + ay * by + h2) * rc + (bx * cx + by * cy + h2) * ra + diagonal * rb;
    const real2 =
      ra * rc * re + (ax * ex + ay * ey + h2) * rc + (cx * ex + cy * ey + h2) * ra + diagonal * re;
    const imaginary1 = height * ((bx - ax) * (cy - ay) - (by - ay) * (cx - ax));
    const imaginary2 = height * ((cx - ax) * (ey - ay) - (cy - ay) * (ex - ax));
    solidAngle =
      2 * Math.atan2(real1 * imaginary2 + real2 * imaginary1, real1 * real2 - imaginary1 * imaginary2);
  }
  if (angleOnly) return solidAngle;
  const edges =
    edgeTerm(facets, a, ax, ay, ra + rb) +
    edgeTerm(facets, b, bx, by, rb + rc) +
    edgeTerm(facets, c, cx, cy, rc + re) +
    edgeTerm(facets, d, ex, ey, re + ra);
  return (edges - height * solidAngle) / facets[at + AREA];
}

function edgeTerm(facets: Facets, corner: number, x: number, y: number, toBothEnds: number): number {
  const length = facets[corner + 4];
  // On the edge itself the term's limit is zero.
  if (length === 0 || toBothEnds <= length) return 0;
  return (
    (x * facets[corner + 3] - y * facets[corner + 2]) *
    Math.log((toBothEnds + length) / (toBothEnds - length))
  );
}

function writeShape(facets: Facets, at: number, coordinates: number[], unit: number): void {
  const corners = [0, 3, 6, coordinates.length - 3].map((start) =>
    times(pointAt(coordinates, start), 1 / unit),
  );
  const [toSecond, toThird, toFourth] = corners.slice(1).map((corner) => plus(corner, corners[0], -1));
  const doubleArea = cross(toThird, plus(toFourth, toSecond, -1));
  const area = Math.sqrt(dot(doubleArea, doubleArea)) / 2;
  const normal = times(doubleArea, 0.5 / area);
  const xAxis = times(toThird, 1 / Math.sqrt(dot(toThird, toThird)));
  const yAxis = cross(normal, xAxis);
  const firstShare = dot(cross(toSecond, toThird), normal) / (2 * area);
  const centre = plus(corners[0], plus(plus(toThird, toSecond, firstShare), toFourth, 1 - firstShare), 1 / 3);
  facets.set([...centre, ...xAxis, ...yAxis, ...normal], at);
  facets[at + AREA] = area;

  const flat = corners
    .map((corner) => plus(corner, centre, -1))
    .map((arm) => [dot(arm, xAxis), dot(arm, yAxis)]);
  flat.forEach(([x, y], corner) => {
    const [nextX, nextY] = flat[(corner + 1) % 4];
    const length = Math.sqrt((nextX - x) ** 2 + (nextY - y) ** 2);
    facets.set(
      [x, y, (nextX - x) / (length || 1), (nextY - y) / (length || 1), length],
      at + CORNERS + CORNER_SIZE * corner,
    );
    facets[at + RADIUS] = Math.max(facets[at + RADIUS], Math.sqrt(x * x + y * y));
  });
}

const pointAt = (values: ArrayLike<number>, at: number): Point => [
  values[at],
  values[at + 1],
  values[at + 2],
];
const times = (a: Point, factor: number): Point => [a[0] * factor, a[1] * factor, a[2] * factor];
const plus = (a: Point, b: Point, factor: number): Point => [
  a[0] + factor * b[0],
  a[1] + factor * b[1],
  a[2] + factor * b[2],
];
const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a: Point, b: Point): Point => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
