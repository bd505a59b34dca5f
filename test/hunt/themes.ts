// What a netlist leans to: nothing, a trap, or rows that make a fault only together, as chance would seldom have them.
import type { Feature, Table, Theme } from './draft';
import { LIMITS } from './limits';
import { MEASURES } from './measures';
import { BYSTANDERS, CONDITIONS } from './surroundings';
import { LAWS, SPELLINGS, WAYS } from './variation';

const trap = (trapped: Table<Feature>, weight: number, favours: RegExp[] = []): Theme => ({
  name: `a trap of ${trapped.title}`,
  trapped,
  weight,
  favours,
});

export const THEMES: Theme[] = [
  { name: 'none', weight: 22, favours: [] },
  trap(WAYS, 8),
  trap(CONDITIONS, 5),
  trap(LAWS, 4),
  trap(SPELLINGS, 3, [
    /^measure: tran/,
    /^device: (resistor|current source)$/,
    /^variation: by (name|a wildcard)/,
  ]),
  trap(BYSTANDERS, 2),
  trap(LIMITS, 2, [/^measure: ac when/]),
  trap(MEASURES, 1),
  {
    name: 'a late glitch after the last crossing',
    weight: 6,
    favours: [/^measure: tran.*(last|=-2)/i],
    isCliff: true,
  },
  {
    name: 'a late glitch in an open window',
    weight: 2,
    favours: [/^measure: tran.*\b(avg|min|max|pp|rms|integ|min_at|max_at|mean|length)\b/],
    isCliff: true,
  },
  {
    name: 'a scaled device in a live process',
    weight: 2,
    favours: [
      /^option: scale/,
      /^device: .*(clamp|by size|bins)/,
      /^variation: by name/,
      /^(housing|script): none/,
    ],
    isCliff: false,
  },
  {
    name: 'a scaled clamp, which conducts only in the tail',
    favours: [
      /^measure: (op|dc)/,
      /^option: scale/,
      /^device: diode 3 as/,
      /^variation: by name/,
      /^housing: none/,
    ],
    isCliff: false,
  },
  {
    name: 'a wildcard over a part without a plain value',
    weight: 2,
    favours: [/^device: (resistor|capacitor)$/, /^variation: by a wildcard/, /^spelling: (4k7|by )/],
    isCliff: false,
  },
];
