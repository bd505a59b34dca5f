// Whether the lists cover a circuit and its testbench.
import { fieldNamed, type Card, type Device, type Field } from '../../netlist/circuit';
import { assignmentsIn } from '../../netlist/text/spiceinit';
import type { Statement } from '../../netlist/text/statements';
import { drawsOf, evaluate, isDeferred } from '../../netlist/values/value';
import { ANALYSES, SETTERS } from '../../study/control/commands';
import { commandsAfterTransient } from '../../study/control/nesting';
import type { Design } from '../../study/study';
import {
  AFTER_TRANSIENT,
  COMMANDS,
  DEVICES,
  DIRECTIVES,
  SETTINGS,
  type DeviceKind,
  type List,
  type Shortcut,
} from './lists';

/** `set` hands these on to the circuit. */
export const CIRCUIT_OPTIONS =
  /^(te?mp|tnom|\w*tol|gmin\w*|\w*shunt|itl\d|\w*steps|method|maxord|xmu|piv\w+|def\w+|scale|noop\w+|bypass|minbreak|\w+dv|nodedamping|epsmin|keepopinfo|klu|sparse|autostop|interp)$/;
/** They set devices up more often than plain ngspice, or less, or need them to be what their kind says. */
const NEED_STEADY_DEVICES: Shortcut[] = ['alter', 'unneeded-analyses', 'warm-start'];

export function isProved(shortcut: Shortcut, design: Design): boolean {
  const { circuit, testbench } = design;
  const allows = (list: List, name: string): boolean =>
    list.some(([names, shortcuts]) => shortcuts.includes(shortcut) && isAmong(name, names));
  return (
    circuit.directives.every(({ keyword }) => allows(DIRECTIVES, keyword)) &&
    settingsOf(design).every((name) => allows(SETTINGS, name)) &&
    (shortcut === 'flat' || testbench.commands.every((command) => allows(COMMANDS, keywordOf(command)))) &&
    circuit.devices.every((device) => kindOf(device)?.shortcuts.includes(shortcut)) &&
    (!NEED_STEADY_DEVICES.includes(shortcut) || circuit.devices.every(isSteady)) &&
    analysesAfterTransient(shortcut, design).every((analysis) => isAmong(analysis, AFTER_TRANSIENT))
  );
}

/** Whether a second analysis finds it as the first did. */
export function isSteady(device: Device): boolean {
  const { name, fields, nodes, model } = device;
  const { steadyWith, steadyUpTo = {} } = kindOf(device) ?? {};
  if (steadyWith === undefined) return false;
  // These lines name a source.
  const named = 'fh'.includes(name[0]) ? 1 : 0;
  const words = fields
    .slice(nodes.length + named)
    .flatMap(({ key, text = '', value, isModel }) => key ?? (isModel || value !== undefined ? [] : text))
    .filter((word) => /\w/.test(word));
  return (
    words.every((word) => isAmong(word, steadyWith)) &&
    Object.entries(steadyUpTo).every(([key, most]) =>
      model?.cards.every((card) => fixedNumber(fieldNamed(card.fields, key), 0) <= most),
    )
  );
}

export function kindOf(device: Device): DeviceKind | undefined {
  const { name, model, fields } = device;
  if ('efgh'.includes(name[0]) && !isLinear(device)) return undefined;
  if (!model && fields.some(({ isModel }) => isModel)) return undefined;
  const [kind, ...others] = model?.cards.map((card) => kindWith(name[0], card)) ?? [kindWith(name[0])];
  return others.every((other) => other === kind) ? kind : undefined;
}

export function isAmong(name: string | undefined, names = ''): boolean {
  return name !== undefined && ` ${names} `.includes(` ${name} `);
}

/** A PDK's cards have hundreds of fields, and many devices share one. */
const kindsOfCards = new WeakMap<Card, DeviceKind | undefined>();

function kindWith(letter: string, card?: Card): DeviceKind | undefined {
  const kinds = Object.values(DEVICES).filter((kind) => kind.letter === letter);
  if (!card) return kinds.find(({ model }) => !model);
  if (!kindsOfCards.has(card)) {
    const level = fixedNumber(fieldNamed(card.fields, 'level'), 1);
    const written = fieldNamed(card.fields, 'version');
    const version = written ? (written.text ?? String(fixedNumber(written, NaN))).slice(0, 3) : '';
    const fits = ({ model }: DeviceKind): boolean =>
      !!model?.types.includes(card.type) &&
      model.levels.includes(level) &&
      (model.versions?.includes(version) ?? true);
    kindsOfCards.set(card, kinds.find(fits));
  }
  return kindsOfCards.get(card);
}

/** NaN if it varies, or only ngspice can tell it. */
export function fixedNumber(field: Field | undefined, absent: number): number {
  if (!field) return absent;
  const { value = NaN } = field;
  return isDeferred(value) || drawsOf(value).length > 0 ? NaN : evaluate(value);
}

/** Those that the shortcut makes follow a transient that is not the one of plain ngspice. */
function analysesAfterTransient(shortcut: Shortcut, { circuit, testbench }: Design): string[] {
  const inLines = circuit.directives.map(({ keyword }) => keyword.slice(1));
  const analysesIn = (commands: Statement[]): string[] =>
    [...commands.map(({ keyword }) => keyword), ...inLines].filter(
      (name) => ANALYSES.has(name) && name !== 'run',
    );
  const all = analysesIn(testbench.commands);
  if (!all.includes('tran')) return [];
  if (shortcut === 'alter') return all;
  const later = commandsAfterTransient(testbench.commands);
  return (shortcut === 'early-stop' || shortcut === 'unneeded-analyses') && later.length > 0
    ? analysesIn(later)
    : [];
}

function keywordOf({ keyword, text }: Statement): string {
  return /^set +curplot\w* *= *("[^"]*"|\S+)$/.test(text) ? 'setplot' : keyword;
}

function isLinear({ fields, nodes }: Device): boolean {
  return (
    fields.length <= nodes.length + 2 &&
    fields.at(-1)?.value !== undefined &&
    !fields.some(({ key }) => key && key !== 'm')
  );
}

/** A variable that the commands read back is their own, unless ngspice is known to read it too. */
function settingsOf({ netlist, circuit, testbench }: Design): string[] {
  const read = new Set(netlist.control.flatMap(({ text }) => text.match(/(?<=\$[{?#]?)\w+/g) ?? []));
  const isOwn = ({ keyword }: Statement, name: string): boolean =>
    !keyword.startsWith('opt') && read.has(name) && !CIRCUIT_OPTIONS.test(name);
  const inLines = circuit.directives
    .filter(({ keyword }) => keyword.startsWith('.opt'))
    .flatMap(({ fields }) => fields.map(({ key, text = '' }) => key ?? text));
  const inCommands = [...testbench.startup, ...testbench.commands]
    .filter((command) => SETTERS.has(keywordOf(command)) && command.keyword !== 'unset')
    .flatMap((command) => assignmentsIn(command).flatMap(([name]) => (isOwn(command, name) ? [] : name)));
  return [...inLines, ...inCommands];
}
