// Lines that ngspice runs as something else than is written, where it takes the whole circuit to tell.
import { fieldNamed, modelsOf, type Card, type Device, type Field } from '../netlist/circuit';
import type { Problems } from '../netlist/problems';
import { findForeign } from '../netlist/screening/dialects';
import { placeOf } from '../netlist/text/statements';
import { BEHAVIOURAL } from '../netlist/values/functions';
import { drawsOf, evaluate, type Operation, type Value } from '../netlist/values/value';
import { lineName, type Authorship } from './authorship';
import type { Design } from './study';

const TOLERANCE = /\b(dev|lot)(\/\w+)*(?= *=? *[0.]*[1-9])/;
const OWN_TEMPERATURE = /^t_(abs|measured|rel_global|rel_local)$/;
const ROOM_TEMPERATURE = 27;

export function warnOfMisreadLines(design: Design, authors: Authorship, problems: Problems): void {
  const { circuit, netlist } = design;
  const isPspice = netlist.init.behavior.includes('ps');
  for (const device of circuit.devices) {
    if (device.name[0] === 'r') withholdForMisreadResistor(device, authors, problems);
    if (device.name[0] === 'r' && !isPspice) withholdForLostCoefficient(device, design, problems);
    if ('beg'.includes(device.name[0]) && !netlist.init.behavior && authors.isInProject(device.place.file))
      warnOfSignOfPower(device, problems);
  }
  for (const model of modelsOf(circuit)) {
    for (const card of model.cards) {
      if (!isPspice) withholdForOwnTemperature(card, problems);
      const tolerance = TOLERANCE.exec(card.statement.text);
      if (!tolerance || varies(card.fields)) continue;
      const fixed = circuit.devices.find((device) => device.model === model && !varies(device.fields));
      if (!fixed) continue;
      const message = `"${tolerance[0]}" is a tolerance of HSPICE and PSpice, which ngspice passes over, so ${fixed.path} does not vary. Write *@vary for each device, or *@vary model:${model.family}.PARAMETER for the lot.`;
      const span = { start: tolerance.index, end: tolerance.index + tolerance[0].length };
      problems.withhold(placeOf(card.statement, span), 'foreign-dialect', message);
    }
  }
  withholdForUntranslated(design, authors, problems);
}

function varies(fields: Field[]): boolean {
  return fields.some(({ value }) => drawsOf(value ?? 0).length > 0);
}

/** ngspice takes the first expression on the line of a voltage-dependent resistor for its resistance. */
function withholdForMisreadResistor(
  { path, fields, scope, place }: Device,
  authors: Authorship,
  problems: Problems,
): void {
  const resistance = fieldNamed(fields, 'r');
  const first = fields.find(({ text }) => text === undefined);
  if (!BEHAVIOURAL.test(resistance?.token?.text ?? '') || first === resistance) return;
  const remedy = /sm141064/.test(place.file)
    ? 'GF180 mends this in its models from 2024 on (gf180mcu-2024 and later): use those.'
    : `Put r= first, in ${lineName(place)}.`;
  const message = `ngspice misreads ${path}: it takes "${first?.key}=" for its resistance, and not the "r=" that follows. ${remedy}`;
  problems.withhold(authors.isOwn(place.file) ? place : scope.place, 'misread-resistor', message);
}

/** On a resistor whose value is worked out while simulating, only `tc1=` and `tc2=` count. */
function withholdForLostCoefficient(
  { path, fields, place }: Device,
  design: Design,
  problems: Problems,
): void {
  const coefficient = fieldNamed(fields, 'tc');
  if (!coefficient || !fields.some(({ token }) => BEHAVIOURAL.test(token?.text ?? ''))) return;
  const isZero = fields.slice(fields.indexOf(coefficient)).every(({ value }) => !value);
  if (isZero || !setsTemperature(design)) return;
  const message = `ngspice passes over the "tc=" of ${path}, whose resistance is an expression. Write tc1= and tc2=.`;
  problems.withhold(place, 'misread-resistor', message);
}

function setsTemperature({ circuit, netlist }: Design): boolean {
  const lines = [...circuit.directives.map(({ statement }) => statement), ...netlist.control];
  return [...lines, ...netlist.init.commands].some(({ text }) => /\b(temp|tnom)\b/.test(text));
}

function withholdForOwnTemperature({ type, fields, statement }: Card, problems: Problems): void {
  const isOwn = ({ key = '', value = 0 }: Field): boolean =>
    OWN_TEMPERATURE.test(key) && evaluate(value) !== (key.includes('rel') ? 0 : ROOM_TEMPERATURE);
  const field = fields.find(isOwn);
  // Vendors make a resistor noiseless so, which leaves its value alone.
  const isSteady =
    /^(r|res|c|cap|l|ind)$/.test(type) && !fields.some(({ key, value }) => key?.startsWith('tc') && value);
  if (!field || isSteady) return;
  const message = `"${field.key}" is PSpice syntax, which ngspice passes over. Put "set ngbehavior=ltpsa" in .spiceinit.`;
  problems.withhold(placeOf(statement, field.token), 'foreign-dialect', message);
}

/** Without an `a` in `ngbehavior`, ngspice translates only the files that are included. */
function withholdForUntranslated(
  { circuit, netlist }: Design,
  authors: Authorship,
  problems: Problems,
): void {
  const { behavior } = netlist.init;
  if (!/lt|ps/.test(behavior) || behavior.includes('a')) return;
  const isDefined = (name: string): boolean => netlist.top.functions.has(name);
  const parameters = [...circuit.top.redrawnUses.keys()].flatMap(
    (name) => netlist.top.parameters.get(name) ?? [],
  );
  for (const { statement } of [
    ...circuit.devices,
    ...modelsOf(circuit).flatMap(({ cards }) => cards),
    ...parameters,
  ]) {
    const found =
      statement && authors.isOwn(statement.file) && findForeign(statement, behavior, isDefined, true);
    if (found && found.runs === 'misreading')
      problems.withhold(found.problem.place, found.problem.code, found.problem.message);
  }
}

/** Whether the voltage ever goes negative only a simulation can tell, so the verdict stands. */
function warnOfSignOfPower({ fields, place }: Device, problems: Problems): void {
  const power = fields.flatMap(({ value }) => operationsIn(value ?? 0)).find(changesSign);
  if (!power) return;
  const message =
    power.name === 'pwr'
      ? 'Here ngspice gives pwr() the sign of its first argument, where PSpice drops it. If that can be negative, and no sign is meant, write pwr(abs(x), y).'
      : 'Here ngspice drops the sign before it raises to an odd power. If the base can be negative, write it as a product, as in x*x*x.';
  problems.warn(place, 'sign-of-power', message);
}

function changesSign({ name, args: [base, exponent] }: Operation): boolean {
  if (typeof base !== 'object' || base.kind !== 'probe' || typeof exponent !== 'number') return false;
  return name === 'pwr' ? exponent % 2 === 0 : /^(\*\*|pow)$/.test(name) && Math.abs(exponent % 2) === 1;
}

function operationsIn(value: Value): Operation[] {
  return typeof value === 'object' && value.kind === 'operation'
    ? [value, ...value.args.flatMap(operationsIn)]
    : [];
}
