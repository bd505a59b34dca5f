// The numbers of a circuit in which a variable or a setting lands, and the lines that could take it out of them again.
import { modelsOf, type Circuit, type Device, type Field } from '../../netlist/circuit';
import type { Statement } from '../../netlist/text/statements';
import type { Value } from '../../netlist/values/value';
import { mainValueField } from './knobs';

/** One number of the circuit. */
export interface Landing {
  /** The same for this number in the circuit with other settings. */
  id: string;
  /** As a designer would call it. */
  name: string;
  of: 'device' | 'model' | 'temperature' | 'line';
  /** For a model, those that use it. */
  devices: Device[];
  /** What ngspice calls it, if it has a name there. */
  parameter?: string;
  /** One for each bin that the device may be in. */
  values: Value[];
}

/** All the numbers of a source's waveform, which ngspice gives as one list. */
export const WAVEFORM = 'coeffs';
export const TEMPERATURE: Omit<Landing, 'values'> = {
  id: 'temp',
  name: 'the temperature',
  of: 'temperature',
  devices: [],
};

const MAIN: Record<string, string | undefined> = {
  r: 'resistance',
  c: 'capacitance',
  l: 'inductance',
  v: 'dc',
  i: 'dc',
  k: 'k',
  ...Object.fromEntries([...'efgh'].map((letter) => [letter, 'gain'])),
};
const WAVEFORMS = /^(pulse|sine?|pwl|exp|sffm|am)$/;

/** Those whose value `isWanted`, by their ids. */
export function landingsOf(circuit: Circuit, isWanted: (value: Value) => boolean): Map<string, Landing> {
  const landings = new Map<string, Landing>();
  const add = (value: Value | undefined, describe: () => Omit<Landing, 'values'>): void => {
    if (value === undefined || !isWanted(value)) return;
    const landing = describe();
    if (!landings.get(landing.id)?.values.push(value))
      landings.set(landing.id, { ...landing, values: [value] });
  };
  for (const device of circuit.devices)
    device.fields.forEach((field, i) =>
      add(field.value, () => ({
        ...onDevice(device, parameterOf(device, field)),
        id: `${device.path} ${field.key ?? i}`,
      })),
    );
  const users = new Map(modelsOf(circuit).map((model) => [model, [] as Device[]]));
  for (const device of circuit.devices) if (device.model) users.get(device.model)!.push(device);
  for (const [{ cards }, devices] of users)
    for (const { key, value } of cards.flatMap(({ fields }) => fields))
      if (key) add(value, () => inModelOf(devices, key));
  circuit.directives.forEach(({ keyword, fields }, line) =>
    fields.forEach(({ key, value }, i) =>
      add(value, () =>
        keyword === '.temp' || (keyword.startsWith('.opt') && key === 'temp')
          ? TEMPERATURE
          : { id: `${keyword} ${line} ${i}`, name: `the ${keyword} line`, of: 'line', devices: [] },
      ),
    ),
  );
  return landings;
}

/** What an `alter` or `altermod` sets, as far as its words tell. */
export function landingsSetBy(command: Statement, circuit: Circuit): Landing[] {
  const [, target, parameter] = wordsOf(command);
  const device = circuit.devices.find(({ name }) => name === target);
  if (command.keyword === 'alter')
    return device ? [{ ...onDevice(device, parameter ?? MAIN[device.name[0]]), values: [] }] : [];
  const devices = circuit.devices.filter((own) => own === device || namesModelOf(target, own));
  return devices.length > 0 && parameter ? [{ ...inModelOf(devices, parameter), values: [] }] : [];
}

/** The commands that set a landing's device or model, or a `.param` in it. Those that set the very number come first. */
export function commandsOn(
  landing: Landing,
  commands: Statement[],
): { command: Statement; setsIt: boolean }[] {
  const { of, devices, parameter } = landing;
  const found = commands.flatMap((command) => {
    const [keyword, ...words] = wordsOf(command);
    if (keyword === 'alterparam')
      return landing.values.some((value) => usesLive(value, words.at(-1)!))
        ? [{ command, setsIt: true }]
        : [];
    if (of === 'temperature') return setsTemperature(command) ? [{ command, setsIt: true }] : [];
    if (keyword !== 'alter' && keyword !== 'altermod') return [];
    const [target = '', set] = words;
    const isNamed = devices.some(
      (device) => target.includes('$') || device.name === target || namesModelOf(target, device),
    );
    if (!isNamed) return [];
    const setsIt =
      (keyword === 'altermod') === (of === 'model') &&
      (set === undefined
        ? parameter === MAIN[target[0]]
        : set === parameter || set.includes('$') || (parameter === WAVEFORM && WAVEFORMS.test(set)));
    return [{ command, setsIt }];
  });
  return found.reverse().sort((a, b) => Number(b.setsIt) - Number(a.setsIt));
}

export function setsTemperature({ text }: Statement): boolean {
  return /^(\.temp |(set\w*|\.?opt\w*) (.* )?temp *=)/.test(text);
}

/** Whether a value depends on a `.param` that `alterparam` changes. */
export function usesLive(value: Value, name: string): boolean {
  if (typeof value === 'number' || value.kind === 'draw' || value.kind === 'probe') return false;
  if (value.kind === 'operation') return value.deferred && value.args.some((arg) => usesLive(arg, name));
  return value.name === name || (value.initial !== undefined && usesLive(value.initial, name));
}

/** A transient follows the waveform from its first instant, and never looks at the DC value beside it. */
export function isLevelOfWaveform({ parameter, devices: [device] }: Landing): boolean {
  return parameter === 'dc' && device.fields.some((field) => isWaveformWord(device, field));
}

/** Whether a `dc` line or command sets the landing itself. */
export function sweeps({ text }: Statement, { of, parameter, devices: [device] }: Landing): boolean {
  const words = text.split(/ +/);
  if (of === 'temperature') return words.includes('temp');
  return of === 'device' && parameter === MAIN[device.name[0]] && words.includes(device.name);
}

function onDevice(device: Device, parameter: string | undefined): Omit<Landing, 'values'> {
  const isMain = parameter === undefined || parameter === MAIN[device.name[0]];
  const name = parameter === WAVEFORM ? `the waveform of ${device.path}` : `${device.path}.${parameter}`;
  return {
    id: `${device.path} ${parameter}`,
    name: isMain ? device.path : name,
    of: 'device',
    devices: [device],
    parameter,
  };
}

function inModelOf(devices: Device[], parameter: string): Omit<Landing, 'values'> {
  const [{ path }] = devices;
  return {
    id: `${path} model ${parameter}`,
    name: `${parameter} in the model of ${path}`,
    of: 'model',
    devices,
    parameter,
  };
}

function parameterOf(device: Device, field: Field): string | undefined {
  const { name, fields } = device;
  if (field === mainValueField(device)) return MAIN[name[0]];
  if (field.key !== undefined) return field.key;
  const index = fields.indexOf(field);
  if ('qdjz'.includes(name[0]) && fields[index - 1]?.isModel) return 'area';
  if (!'vi'.includes(name[0])) return undefined;
  const word = fields.slice(0, index).findLast((own) => own.text === 'ac' || isWaveformWord(device, own));
  if (word?.text === 'ac') return fields[index - 1] === word ? 'acmag' : 'acphase';
  return word && WAVEFORM;
}

function isWaveformWord({ fields, nodes }: Device, field: Field): boolean {
  return fields.indexOf(field) >= nodes.length && WAVEFORMS.test(field.key ?? field.text ?? '');
}

/** ngspice calls a model `nch`, one bin `nch.3`, and an instance's `x1:nch`. */
function namesModelOf(word: string | undefined, { model }: Device): boolean {
  const bare = word?.replace(/\.\d+$/, '');
  return model !== undefined && (bare === model.family || bare === model.name);
}

/** The keyword, and what stands between it and the value. */
function wordsOf({ text }: Statement): string[] {
  return text.includes('=')
    ? text
        .split('=')[0]
        .trim()
        .split(/[\s@[\]]+/)
        .filter(Boolean)
    : text
        .trim()
        .split(/[\s@[\]]+/)
        .slice(0, -1);
}
