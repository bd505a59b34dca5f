import type { Geometry, Panel } from './geometry';
import {
  boxOf,
  cornersOf,
  cross,
  dot,
  edgesOf,
  minus,
  normalOf,
  panelsByConductor,
  type Box,
  type Triple,
} from './shapes';

/** The same panels with each variable at a unit deviation. Dielectric interfaces stay where they are. */
export function displace(
  { panels, variables, conductors }: Geometry,
  deviations: ArrayLike<number>,
): Panel[] {
  const boxes = panelsByConductor(panels).map(boxOf);
  const motions = conductors.map(() => [0, 1, 2].map(() => ({ shift: 0, stretch: 1 })));
  variables.forEach(({ moves, distribution }, index) => {
    for (const { conductor, axis, extent, width } of moves) {
      const [motion, change] = [motions[conductor][axis], width * deviations[index]];
      if (extent === undefined) motion.shift += change;
      else
        motion.stretch =
          distribution === 'lognormal' ? motion.stretch * Math.exp(change) : motion.stretch + change / extent;
    }
  });
  return panels.map((panel) => {
    if (panel.conductor < 0) return panel;
    const { low, high } = boxes[panel.conductor];
    const corners = panel.corners.map((coordinate, i) => {
      const { shift, stretch } = motions[panel.conductor][i % 3];
      // No thinner than a sliver: a conductor cannot turn inside out.
      return (
        coordinate + shift + (Math.max(stretch, 1e-3) - 1) * (coordinate - (low[i % 3] + high[i % 3]) / 2)
      );
    });
    return { ...panel, corners };
  });
}

/** Two conductors that touch or cut through each other. */
export function touching(panels: Panel[]): [a: number, b: number] | undefined {
  const pair = touchingPanels(panels);
  return pair && [pair[0].conductor, pair[1].conductor];
}

/** The same anywhere on the way from nominal to these deviations: thin conductors can pass right through each other. */
export function touchingOnTheWay(
  geometry: Geometry,
  deviations: number[],
): [a: number, b: number] | undefined {
  const [before, after] = [geometry.panels, displace(geometry, deviations)].map((panels) =>
    panelsByConductor(panels).map(boxOf),
  );
  const moments = before.flatMap((_, a) =>
    before.flatMap((_, b) =>
      [0, 1, 2].flatMap((axis) => {
        const [gap, finalGap] = [before, after].map((boxes) => boxes[b].low[axis] - boxes[a].high[axis]);
        return gap > 0 && finalGap < 0 ? [gap / (gap - finalGap)] : [];
      }),
    ),
  );
  for (const moment of new Set([1, ...moments])) {
    const pair = touching(
      displace(
        geometry,
        deviations.map((deviation) => moment * deviation),
      ),
    );
    if (pair) return pair;
  }
  return undefined;
}

export function touchingPanels(panels: Panel[]): [Panel, Panel] | undefined {
  const conductors = panelsByConductor(panels).map((own) => ({ own, box: boxOf(own) }));
  for (const [index, a] of conductors.entries()) {
    for (const b of conductors.slice(index + 1)) {
      const gap = 1e-7 * Math.min(...[a, b].map(({ box }) => Math.hypot(...minus(box.high, box.low))));
      const pair = overlap(a.box, b.box, gap)
        ? sweep([...near(a.own, b.box, gap), ...near(b.own, a.box, gap)], gap)
        : undefined;
      if (pair) return pair;
    }
  }
  return undefined;
}

interface Boxed {
  panel: Panel;
  box: Box;
}

function near(panels: Panel[], region: Box, gap: number): Boxed[] {
  return panels
    .map((panel) => ({ panel, box: boxOf([panel]) }))
    .filter(({ box }) => overlap(box, region, gap));
}

function overlap(a: Box, b: Box, gap: number): boolean {
  return a.low.every((low, axis) => low <= b.high[axis] + gap && b.low[axis] <= a.high[axis] + gap);
}

/** Goes along the longest axis, comparing only panels that are level with each other there. */
function sweep(items: Boxed[], gap: number): [Panel, Panel] | undefined {
  const whole = boxOf(items.map(({ panel }) => panel));
  const extents = minus(whole.high, whole.low);
  const axis = extents.indexOf(Math.max(...extents));
  items.sort((a, b) => a.box.low[axis] - b.box.low[axis]);
  for (const [index, a] of items.entries()) {
    for (
      let next = index + 1;
      next < items.length && items[next].box.low[axis] <= a.box.high[axis] + gap;
      next++
    ) {
      const b = items[next];
      if (
        a.panel.conductor !== b.panel.conductor &&
        overlap(a.box, b.box, gap) &&
        meet(a.panel, b.panel, gap)
      )
        return [a.panel, b.panel];
    }
  }
  return undefined;
}

/** Two convex polygons meet unless some axis separates their shadows. */
function meet(a: Panel, b: Panel, gap: number): boolean {
  const [first, second] = [cornersOf(a), cornersOf(b)];
  const normals = [normalOf(first), normalOf(second)];
  const edges = [...edgesOf(first), ...edgesOf(second)];
  const separates = (axis: Triple): boolean => {
    const [ones, others] = [first, second].map((corners) => corners.map((corner) => dot(corner, axis)));
    const apart = Math.max(Math.min(...ones) - Math.max(...others), Math.min(...others) - Math.max(...ones));
    return apart > gap * Math.hypot(...axis);
  };
  return (
    !normals.some(separates) &&
    !edges.some((edge) => [...edges, ...normals].some((other) => separates(cross(edge, other))))
  );
}
