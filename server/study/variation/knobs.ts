import { fieldNamed, type Card, type Device, type Field, type Model } from '../../netlist/circuit';
import { evaluate, type Change } from '../../netlist/values/value';
import { instanceDefault, modelDefault } from './parameter-defaults';

/** A number in the circuit that can be made to vary. */
export interface Knob {
  nominal: number;
  turn(change: Change): void;
}

export function mainValueKnob(device: Device): Knob | undefined {
  const field = mainValueField(device);
  return field && fieldKnob(field);
}

/** A resistance, capacitance, inductance, DC level, gain or coupling. */
export function mainValueField(device: Device): Field | undefined {
  const letter = device.name[0];
  const { fields } = device;
  const keys = {
    r: ['r', 'resistance'],
    c: ['c', 'capacitance'],
    l: ['l', 'inductance'],
    v: ['dc'],
    i: ['dc'],
  }[letter];
  if (!keys && !'efghk'.includes(letter)) return undefined;
  const keyed = fields.find(({ key }) => key !== undefined && keys?.includes(key));
  const first = fields.findIndex(({ key, value }) => key === undefined && value !== undefined);
  const wordsBefore = fields.slice(device.nodes.length, first).map(({ text }) => text);
  const dc = fields.findIndex(({ text }, i) => i >= device.nodes.length && text === 'dc');
  // A number after `pulse`, `ac` or `poly` belongs to that word.
  const isPlain = 'vi'.includes(letter)
    ? wordsBefore.length === 0
    : !wordsBefore.some((word) => /^(poly|table)$/.test(word ?? ''));
  return keyed ?? (dc >= 0 ? fields[dc + 1] : isPlain ? fields[first] : undefined);
}

/** A parameter on the device's line, or else in its model, which the device then gets a copy of. */
export function deviceKnob(device: Device, parameter: string): Knob | undefined {
  const written = fieldNamed(device.fields, parameter);
  if (written) return fieldKnob(written);
  const inModel = device.model && modelKnob(device.model, parameter);
  const fallback = instanceDefault(device.name[0], parameter);
  if (fallback !== undefined) return addedKnob(device, parameter, fallback);
  return (
    inModel && {
      nominal: inModel.nominal,
      turn: (change) => modelKnob(ownModel(device), parameter)!.turn(change),
    }
  );
}

export function modelKnob(model: Model, parameter: string): Knob | undefined {
  const knobs = model.cards.flatMap((card) => cardKnob(card, parameter) ?? []);
  if (knobs.length < model.cards.length) return undefined;
  return { nominal: knobs[0].nominal, turn: (change) => knobs.forEach((knob) => knob.turn(change)) };
}

function cardKnob(card: Card, parameter: string): Knob | undefined {
  const written = fieldNamed(card.fields, parameter);
  if (written) return fieldKnob(written);
  const fallback = modelDefault(card, parameter);
  return fallback === undefined ? undefined : addedKnob(card, parameter, fallback);
}

function fieldKnob(field: Field): Knob | undefined {
  const { value } = field;
  if (value === undefined) return undefined;
  const turn = (change: Change): void => {
    const earlier = field.change;
    field.change = earlier ? (written) => change(earlier(written)) : change;
    field.value = change(field.value!);
    field.text = undefined;
  };
  return { nominal: evaluate(value), turn };
}

function addedKnob(line: { fields: Field[] }, key: string, nominal: number): Knob {
  const turn = (change: Change): void => {
    if (!fieldNamed(line.fields, key)) line.fields.push({ key, value: nominal });
    fieldKnob(fieldNamed(line.fields, key)!)!.turn(change);
  };
  return { nominal, turn };
}

function ownModel(device: Device): Model {
  const shared = device.model!;
  const name = `${device.path}:${shared.family}`;
  if (shared.name === name) return shared;
  const cards = shared.cards.map((card) => ({ ...card, fields: card.fields.map((field) => ({ ...field })) }));
  return (device.model = { ...shared, name, cards, isCopy: true });
}
