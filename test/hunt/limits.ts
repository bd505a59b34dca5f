// The ways to write the spec.
import { sigmaOf } from '../../server/stats/normal';
import { plain, suffixed, type Draft, type Feature, type Planted, type Table } from './draft';

interface Limit extends Feature {
  /** The condition on `y`, and any lines that it needs. */
  spell: (y: string, planted: Planted, draft: Draft) => string | string[];
}

const change = (y: string, { nominal }: Planted) =>
  `(${y} - (${plain(nominal)})) / ${plain(Math.abs(nominal))}`;
const part = ({ limit, nominal }: Planted) => (limit - nominal) / Math.abs(nominal);

export const LIMITS: Table<Limit> = {
  title: 'limit',
  rows: [
    { name: 'number', weight: 3, spell: (y, { side, limit }) => `${y} ${side} ${limit}` },
    { name: 'suffix', weight: 2, spell: (y, { side, limit }) => `${y}${side}=${suffixed(limit)}` },
    {
      name: 'unit',
      weight: 2,
      when: ({ measure }) => measure.unit,
      spell: (y, { side, limit }, { measure }) => `${y} ${side} ${suffixed(limit)}${measure.unit}`,
    },
    {
      name: '.param',
      spell: (y, { side, limit }) => [`${y} ${side} {2*bound}`, `.param bound=${plain(limit / 2)}`],
    },
    {
      name: 'outside',
      spell(y, { limit, nominal }) {
        const ends = [limit, nominal + 1000 * (nominal - limit)].sort((a, b) => a - b);
        return `${y} outside ${ends.map(plain).join(' ')}`;
      },
    },
    { name: 'change', spell: (y, p) => `${change(y, p)} ${p.side} ${plain(part(p))}` },
    { name: '%', isTrap: true, spell: (y, p) => `${change(y, p)} ${p.side} ${plain(100 * part(p))}%` },
    { name: 'ppm', isTrap: true, spell: (y, p) => `${change(y, p)} ${p.side} ${plain(1e6 * part(p))}ppm` },
    {
      name: 'MHz',
      isTrap: true,
      weight: 8,
      when: ({ measure }) => measure.unit === 'Hz',
      // Above a millihertz everything fails, which nobody would overlook.
      spell: (y, { side, limit }) => `${y} ${side} ${plain(limit / 1e6)}${side === '<' ? 'MHz' : 'megHz'}`,
    },
  ],
};

export const MAXIMA: Table<Feature & { spell: (max: number) => string }> = {
  title: 'max',
  rows: [
    { name: 'number', weight: 3, spell: (max) => max.toExponential() },
    { name: 'ppm', spell: (max) => `${plain(1e6 * max)}ppm` },
    { name: '%', spell: (max) => `${plain(100 * max)}%` },
    { name: 'sigma', spell: (max) => `${sigmaOf(max).toFixed(3)}sigma` },
  ],
};
