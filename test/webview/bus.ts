import type { Extraction } from '../../server/protocol/extraction';
import { LAYOUT_STEPS, type Layout } from '../../server/protocol/layout';

const conductors = Array.from({ length: 20 }, (_, wire) => `wire${wire + 1}`);
const PIECES = 150;

/** Ten wires that cross over ten others, in 12,000 panels. */
export const busLayout: Layout = {
  conductors,
  size: [21e-6, 21e-6, 3e-6],
  panels: conductors.flatMap((_, wire) => {
    const isUpper = wire >= 10;
    const [side, base] = [2 * (wire % 10) + 1, isUpper ? 2 : 0];
    const ring = [
      [side, base],
      [side + 1, base],
      [side + 1, base + 1],
      [side, base + 1],
    ];
    const corner = (index: number, piece: number): number[] => {
      const [across, up] = ring[index % 4];
      const plan = [across / 21, piece / PIECES];
      return [...(isUpper ? plan.reverse() : plan), up / 3].map((share) => Math.round(share * LAYOUT_STEPS));
    };
    return Array.from({ length: 4 * PIECES }, (_, k) => {
      const [face, piece] = [k % 4, Math.floor(k / 4)];
      return [
        wire,
        ...corner(face, piece),
        ...corner(face + 1, piece),
        ...corner(face + 1, piece + 1),
        ...corner(face, piece + 1),
      ];
    });
  }),
};

/** Made-up figures of the right shape. */
export const busExtraction: Extraction = {
  format: 1,
  kind: 'extraction',
  file: 'bus.qui',
  conductors,
  panels: busLayout.panels.length,
  capacitance: conductors.map((_, i) => conductors.map((_, j) => (i === j ? 1.5e-15 : -5e-17))),
  variables: [],
  order: 2,
  solves: 1,
  warnings: [],
};
