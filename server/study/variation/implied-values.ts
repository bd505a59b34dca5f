// The value of a resistor, capacitor or inductor whose line gives only a model, or a model and a size.
import type { Card, Device } from '../../netlist/circuit';
import { evaluate, type Value } from '../../netlist/values/value';
import { lineField, modelField } from './parameter-names';

const DEFAULT_SIDE = 10e-6;
const VACUUM_PERMITTIVITY = 8.854214871e-12;
const OXIDE_PERMITTIVITY = 3.9;

type Lookup = (parameter: string) => number | undefined;

const FORMULAS: Record<string, ((ofModel: Lookup, side: Lookup) => number | undefined) | undefined> = {
  r: resistance,
  c: capacitance,
  l: inductance,
};

/** NaN where only ngspice can tell it, and undefined where there is none. `scale` is that of `.option scale`. */
export function impliedValue(device: Device, scale: number): number | undefined {
  const card: Card | undefined = device.model?.cards[0];
  if (!card) return undefined;
  const number = (value: Value | undefined, unit = 1): number | undefined =>
    value === undefined ? undefined : evaluate(value) * unit;
  const ofModel: Lookup = (parameter) => number(modelField(card, parameter)?.value);
  const side: Lookup = (key) => number(lineField(device, key)?.value, scale);
  const value = FORMULAS[device.name[0]]?.(ofModel, side);
  return value === 0 ? undefined : value;
}

function resistance(ofModel: Lookup, side: Lookup): number | undefined {
  const [length, width] = ['l', 'w'].map((key) => side(key) ?? ofModel(key) ?? DEFAULT_SIDE);
  const sheet = ofModel('rsh');
  if (!sheet) return ofModel('r');
  return (sheet * (length - 2 * (ofModel('short') ?? 0))) / (width - 2 * (ofModel('narrow') ?? 0));
}

function capacitance(ofModel: Lookup, side: Lookup): number {
  const etched = 2 * (ofModel('del') ?? 0);
  const length = (side('l') ?? 0) - (ofModel('short') ?? etched);
  const width = (side('w') ?? ofModel('w') ?? DEFAULT_SIDE) - (ofModel('narrow') ?? etched);
  const thickness = ofModel('thick');
  const perArea =
    ofModel('cj') ??
    (thickness ? ((ofModel('di') ?? OXIDE_PERMITTIVITY) * VACUUM_PERMITTIVITY) / thickness : 0);
  return ofModel('cap') ?? perArea * length * width + (ofModel('cjsw') ?? 0) * 2 * (length + width);
}

/** Versions of ngspice work out a coil's differently. */
function inductance(ofModel: Lookup, side: Lookup): number | undefined {
  if (side('nt') !== undefined) return NaN;
  return ofModel('ind') ?? (ofModel('nt') === undefined ? undefined : NaN);
}
