import { fieldNamed, parametersOf, type Card } from '../../netlist/circuit';
import { evaluate } from '../../netlist/values/value';

type Defaults = Record<string, number | undefined>;

// A wrong entry here cannot pass unnoticed: it would fail the check of the nominal point.
const DRIFT: Defaults = { tc1: 0, tc2: 0 };
const PASSIVE: Defaults = { m: 1, scale: 1, dtemp: 0, ...DRIFT };
const JUNCTION: Defaults = { m: 1, area: 1, dtemp: 0 };
const INSTANCE: Record<string, Defaults | undefined> = {
  m: { m: 1, nf: 1, delvto: 0, mulu0: 1, dtemp: 0 },
  n: { delvto: 0, factuo: 1, dtemp: 0 },
  r: PASSIVE,
  c: PASSIVE,
  l: PASSIVE,
  d: JUNCTION,
  q: JUNCTION,
  j: JUNCTION,
};

const DIODE: Defaults = { is: 1e-14, n: 1, rs: 0, cjo: 0, tt: 0, vj: 1, eg: 1.11 };
const BIPOLAR: Defaults = { is: 1e-16, bf: 100, br: 1, nf: 1, nr: 1, rb: 0, rc: 0, re: 0, eg: 1.11 };
const JFET: Defaults = { vto: -2, beta: 1e-4, lambda: 0 };
const LEVEL_1: Defaults = { vto: 0, lambda: 0, gamma: 0, ld: 0, rd: 0, rs: 0 };
const BSIM: Defaults = {
  lint: 0,
  wint: 0,
  xl: 0,
  xw: 0,
  rsh: 0,
  voff: -0.08,
  nfactor: 1,
  eta0: 0.08,
  vsat: 8e4,
};
const MODEL: Record<string, Defaults | undefined> = {
  diode: DIODE,
  bipolar: BIPOLAR,
  jfet: JFET,
  mos1: LEVEL_1,
  mos3: { delvto: 0 },
  bsim: BSIM,
  resistor: { ...DRIFT, narrow: 0, short: 0 },
  capacitor: DRIFT,
  inductor: DRIFT,
};

/** By a card's type and level. Levels that share their parameters' names and defaults are one family. */
const FAMILIES: [pattern: RegExp, family: string][] = [
  [/^(r|res) /, 'resistor'],
  [/^(c|cap) /, 'capacitor'],
  [/^(l|ind) /, 'inductor'],
  [/^d /, 'diode'],
  [/^(npn|pnp) [12]$/, 'bipolar'],
  [/^(npn|pnp) [49]$/, 'vbic'],
  [/^[np]jf 1$/, 'jfet'],
  [/^[np]jf 2$/, 'jfet2'],
  [/^[np]mf 1$/, 'mesfet'],
  [/^[np]mos 1$/, 'mos1'],
  [/^[np]mos [26]$/, 'mos2'],
  [/^[np]mos [39]$/, 'mos3'],
  [/^[np]mos (8|49|14|54)$/, 'bsim'],
  [/^vdmos/, 'vdmos'],
];

export function familyOf(card: Card): string | undefined {
  const typeOf = ({ base, type }: Card): string => (base ? typeOf(base) : type);
  const kind = `${typeOf(card)} ${levelOf(card)}`;
  return FAMILIES.find(([pattern]) => pattern.test(kind))?.[1];
}

export function levelOf(card: Card): number {
  return evaluate(fieldNamed(parametersOf(card), 'level')?.value ?? 1);
}

/** ngspice's default for a parameter of a device line, by the device's letter. */
export function instanceDefault(letter: string, parameter: string): number | undefined {
  return own(INSTANCE[letter], parameter);
}

/** ngspice's default for a parameter that a model card leaves out, where it depends on no other. */
export function modelDefault(card: Card, parameter: string): number | undefined {
  return own(MODEL[familyOf(card) ?? ''], parameter);
}

function own(defaults: Defaults | undefined, parameter: string): number | undefined {
  return defaults && Object.hasOwn(defaults, parameter) ? defaults[parameter] : undefined;
}
