import { fieldNamed, type Card, type Device, type Field, type Model } from '../../netlist/circuit';
import { drawsOf, evaluate, operate, spellingOf, spelt, type Change } from '../../netlist/values/value';
import { impliedValue } from './implied-values';
import { familyOf, instanceDefault, modelDefault } from './parameter-defaults';
import { lineField, modelField, namesInModel, namesOnLine } from './parameter-names';

/** A number in the circuit that can be made to vary. */
export interface Knob {
  /** NaN where only the simulator knows it. */
  nominal: number;
  /** It can be multiplied, but nothing can be added to it. */
  isFactor?: boolean;
  turn(change: Change): void;
}

export function mainValueKnob(device: Device): Knob | undefined {
  const field = mainValueField(device);
  return field && fieldKnob(field);
}

/** For a part whose value comes from its model or its size. It is scaled, so that those can still vary too. */
export function impliedValueKnob(device: Device, optionScale: number): Knob | undefined {
  const nominal = mainValueField(device) ? undefined : impliedValue(device, optionScale);
  const scale = nominal === undefined ? undefined : deviceKnob(device, 'scale');
  if (!scale) return undefined;
  if (Number.isNaN(nominal)) return { ...scale, nominal: NaN, isFactor: true };
  const unit = nominal! / scale.nominal;
  return {
    nominal: nominal!,
    turn: (change) => scale.turn((factor) => operate('/', change(operate('*', factor, unit)), unit)),
  };
}

/** A resistance, capacitance, inductance, DC level, gain or coupling. */
export function mainValueField(device: Device): Field | undefined {
  const letter = device.name[0];
  const { fields } = device;
  if (!'rclviefghk'.includes(letter)) return undefined;
  const keyed =
    lineField(device, mainKeyOf(device)) ?? (letter === 'c' ? fieldNamed(fields, 'q') : undefined);
  const second = secondCoefficient(device);
  const first = fields.findIndex(
    (field) => field.key === undefined && field.value !== undefined && field !== second,
  );
  // POLY stands between a source's output and its inputs.
  const wordsBefore = fields.slice(2, first).map(({ text }) => text);
  const dc = fields.findIndex(({ text }, i) => i >= device.nodes.length && text === 'dc');
  // A number after `pulse`, `ac` or `poly` belongs to that word.
  const isPlain = 'vi'.includes(letter)
    ? wordsBefore.length === 0
    : 'rcl'.includes(letter) || !wordsBefore.some((word) => /^(poly|table)$/.test(word ?? ''));
  return keyed ?? (dc >= 0 ? fields[dc + 1] : isPlain ? fields[first] : undefined);
}

function mainKeyOf({ name: [letter] }: Device): string {
  return 'vi'.includes(letter) ? 'dc' : 'efgh'.includes(letter) ? 'gain' : letter;
}

/** `tc=1m,2u` gives `tc2` too. */
function secondCoefficient({ fields }: Device): Field | undefined {
  const at = fields.findIndex(({ key }) => key === 'tc');
  const next = at < 0 ? undefined : fields.slice(at + 1).find(({ text }) => text !== ',');
  return next?.key === undefined && next?.value !== undefined ? next : undefined;
}

/** Where a device's line gives a parameter, with or without its name. */
export function deviceField(device: Device, parameter: string): Field | undefined {
  const isMain = namesOnLine(device, parameter)[0] === mainKeyOf(device);
  return (
    lineField(device, parameter) ??
    (isMain ? mainValueField(device) : parameter === 'tc2' ? secondCoefficient(device) : undefined)
  );
}

/** A parameter on the device's line, or else in its model, which the device then gets a copy of. */
export function deviceKnob(device: Device, parameter: string): Knob | undefined {
  const written = deviceField(device, parameter);
  if (written) return fieldKnob(written);
  const [key] = namesOnLine(device, parameter);
  const fallback = lineDefault(device, key);
  if (fallback !== undefined) return addedKnob(device, { key, value: fallback });
  const inModel = device.model && modelKnob(device.model, key);
  return (
    inModel && {
      nominal: inModel.nominal,
      turn: (change) => modelKnob(ownModel(device), key)!.turn(change),
    }
  );
}

/** What holds where a device's line leaves a parameter out, unless its model says. */
export function lineDefault({ name, model }: Device, key: string): number | undefined {
  const isOfModel =
    model && (/^tc[12]$/.test(key) || (key === 'delvto' && familyOf(model.cards[0]) === 'mos3'));
  return isOfModel ? undefined : instanceDefault(name[0], key);
}

export function modelKnob(model: Model, parameter: string): Knob | undefined {
  const knobs = model.cards.flatMap((card) => cardKnob(card, parameter) ?? []);
  if (knobs.length < model.cards.length) return undefined;
  return { nominal: knobs[0].nominal, turn: (change) => knobs.forEach((knob) => knob.turn(change)) };
}

function cardKnob(card: Card, parameter: string): Knob | undefined {
  const field = modelField(card, parameter);
  if (field && card.fields.includes(field)) return fieldKnob(field);
  const [key] = namesInModel(card, parameter);
  const value = field ? field.value : modelDefault(card, key);
  // Written again in this card, an inherited value would lose its own draws.
  if (value === undefined || drawsOf(value).length > 0) return undefined;
  return addedKnob(card, { key: field?.key ?? key, text: field?.text, value });
}

function fieldKnob(field: Field): Knob | undefined {
  const { value } = field;
  if (value === undefined) return undefined;
  const turn = (change: Change): void => {
    const earlier = field.change;
    field.change = earlier ? (written) => change(earlier(written)) : change;
    field.value = spelt(change(field.value!), field.text ?? spellingOf(field.value)?.text);
    field.text = undefined;
  };
  return { nominal: evaluate(value), isFactor: field.key === 'q', turn };
}

function addedKnob(line: { fields: Field[] }, added: Field): Knob {
  const turn = (change: Change): void => {
    if (!fieldNamed(line.fields, added.key!)) line.fields.push({ ...added });
    fieldKnob(fieldNamed(line.fields, added.key!)!)!.turn(change);
  };
  return { nominal: evaluate(added.value!), turn };
}

function ownModel(device: Device): Model {
  const shared = device.model!;
  const name = `${device.path}:${shared.family}`;
  if (shared.name === name) return shared;
  const cards = shared.cards.map((card) => ({ ...card, fields: card.fields.map((field) => ({ ...field })) }));
  return (device.model = { ...shared, name, cards, isCopy: true });
}
