import type { Diagnostic, Place } from '../protocol/diagnostic';
import type { Scope } from './values/scope';
import type { Statement } from './text/statements';
import type { Token } from './text/tokens';
import type { Change, Value } from './values/value';

/** A netlist with its subcircuits expanded, its parameters resolved and its unused models gone. */
export interface Circuit {
  top: Scope;
  instances: Instance[];
  devices: Device[];
  directives: Directive[];
  /** The annotations of active lines, once for each instance that they stand in. */
  annotations: { statement: Statement; scope: Scope }[];
  /** `.option scale`: metres per unit of `w` and `l`. */
  scale: number;
  binsPerFinger: boolean;
  /** Another version of ngspice would give it other values. */
  dependsOnEdition: boolean;
  /** Lines that only ngspice can tell the meaning of. They are no fault unless it rejects the circuit. */
  doubts: Diagnostic[];
}

/** A subcircuit instance. */
export interface Instance {
  scope: Scope;
  statement: Statement;
  /** The flat node at each port. */
  nodes: string[];
  /** The devices that stand directly in it. */
  devices: Device[];
}

export interface Device {
  /** As annotations name it: `xc0.mpg1`. */
  path: string;
  /** As ngspice names it: `m.xc0.mpg1`. Its first letter is the kind of device. */
  name: string;
  nodes: string[];
  /** All that follows the name, nodes included. */
  fields: Field[];
  model?: Model;
  /** The `m=` of the instances around a behavioural source, which newer versions of ngspice apply. */
  multiplier?: Value;
  /** It comes from a geometry, and not from the netlist's text. */
  isExtracted?: boolean;
  /** A `*@vary` pattern matches it and cannot vary it, and a `*@hold` line says that this is meant. */
  isExcused?: boolean;
  /** Absent if it is extracted. */
  statement?: Statement;
  scope: Scope;
  place: Place;
}

export interface Model {
  /** Unique in the circuit: `xn1:nch`. */
  name: string;
  /** As the netlist names it: `nch`. */
  family: string;
  /** One card, or the bins that ngspice might choose for the devices that use it. */
  cards: Card[];
  /** Its devices have one fixed size, so only one of the cards is ever used. */
  singleSize: boolean;
  /** The instance whose subcircuit defines it, or the top level. */
  owner: Scope;
  /** It is one device's own copy of a model. */
  isCopy?: boolean;
}

export interface Card {
  suffix: string;
  type: string;
  statement: Statement;
  fields: Field[];
  /** The card that `AKO:` names, whose parameters hold where this one has none. */
  base?: Card;
  place: Place;
}

/** A dot line that is passed on: an analysis, `.meas`, `.ic`, `.option`. */
export interface Directive {
  keyword: string;
  statement: Statement;
  scope: Scope;
  isTopLevel: boolean;
  fields: Field[];
  place: Place;
}

/** A part of a line. It is written as `text` where it has one, else from its `value`. */
export interface Field {
  key?: string;
  text?: string;
  value?: Value;
  /** No space comes before it. */
  glued?: boolean;
  /** It names the device's model. */
  isModel?: boolean;
  /** Where a value or a model's name was read from; absent if the line does not have it. */
  token?: Token;
  /** What `*@vary` has done to the value that was written. */
  change?: Change;
}

/** The last `key=`, which is the one that ngspice keeps. */
export function fieldNamed(fields: Field[], key: string): Field | undefined {
  return fields.findLast((field) => field.key === key);
}

/** With those that it inherits, which come first. */
export function parametersOf({ base, fields }: Card): Field[] {
  return base ? [...parametersOf(base), ...fields] : fields;
}

export function modelsOf(circuit: Circuit): Model[] {
  return [...new Set(circuit.devices.flatMap(({ model }) => model ?? []))];
}

/** Every value that reaches the simulator, other than plain numbers. */
export function valuesOf(circuit: Circuit): Value[] {
  const values: Value[] = circuit.devices.flatMap(({ multiplier }) => multiplier ?? []);
  for (const condition of circuit.top.context.varyingConditions) values.push(condition);
  for (const { fields } of [
    ...circuit.devices,
    ...modelsOf(circuit).flatMap(({ cards }) => cards),
    ...circuit.directives,
  ]) {
    for (const { value } of fields) if (typeof value === 'object') values.push(value);
  }
  return values;
}
