// What a sample's commands leave behind in a live ngspice, and how to undo it. The checks before sampling find what this misses.
import { assignmentsIn } from '../../netlist/text/spiceinit';
import type { Statement } from '../../netlist/text/statements';
import { ANALYSES, CIRCUIT_CHANGES, isKnown, SETTERS, words, WRITERS } from '../../study/control/commands';
import { nameDefinedBy } from '../../study/measurements/observables';
import type { Startup } from '../../study/control/permission';
import { depthsOf } from '../../study/control/nesting';
import { CIRCUIT_OPTIONS } from '../proved/coverage';
import { OUR_SETTINGS } from '../engines/startup';

export interface Isolation {
  /** Run after each sample, once its plots are gone. */
  undoing: string[];
  /** The sample changes its circuit, so the next must load its own. */
  changesCircuit: boolean;
  /** A command whose effect cannot be undone, so that each sample needs a new ngspice. */
  lasting?: Statement;
}

const CONSTANTS = words('pi e c i kelvin echarge boltz planck yes no true false');

/** `wanted` are the quantities that are read after the commands. */
export function isolationOf(commands: Statement[], startup: Startup, wanted: string[]): Isolation {
  const variables = [...new Set(commands.flatMap(variablesSetBy))].filter(
    (name) => !name.startsWith('curplot'),
  );
  const vectors = vectorsLeftBehind(commands);
  const depths = depthsOf(commands);
  const functions = commands.flatMap(
    ({ keyword, text }, i) =>
      (keyword === 'define' && depths[i] > 0 && /^define +(\w+)/.exec(text)?.[1]) || [],
  );
  const earlier = startup.filter((command) =>
    variablesSetBy(command).some((name) => variables.includes(name)),
  );
  const listing = (command: string, names: string[]): string[] =>
    names.length > 0 ? [`${command} ${names.join(' ')}`] : [];
  return {
    undoing: [
      ...listing('unset', variables),
      ...earlier.map(({ written }) => written),
      ...restoringOurs(variables.join(' ')),
      ...listing('unlet', vectors),
      ...listing('undefine', functions),
    ],
    changesCircuit:
      commands.some(({ keyword }) => CIRCUIT_CHANGES.has(keyword)) ||
      variables.some((name) => CIRCUIT_OPTIONS.test(name)),
    lasting: commands.find((_, index) => lasts(commands, index, depths, wanted)),
  };
}

/** The commands that put back those of our settings that a text names. */
export function restoringOurs(text: string): string[] {
  const settings = [...OUR_SETTINGS].flatMap(([name, value]) =>
    text.includes(name) ? [`set ${name}=${value}`] : [],
  );
  // An echoed command would show our markers before their time.
  return /\becho\b/.test(text) ? [...settings, 'unset echo'] : settings;
}

function variablesSetBy(command: Statement): string[] {
  const { keyword, text } = command;
  // An option goes with its circuit.
  if (SETTERS.has(keyword))
    return keyword.startsWith('opt') ? [] : assignmentsIn(command).map(([name]) => name);
  return /^(foreach|strcmp|strstr|strslice|shift)$/.test(keyword) ? text.split(/ +/).slice(1, 2) : [];
}

/** `destroy all` spares the plot of constants, which is the current one until an analysis has run. */
function vectorsLeftBehind(commands: Statement[]): string[] {
  const depths = depthsOf(commands);
  const first = commands.findIndex(({ keyword }, i) => ANALYSES.has(keyword) && depths[i] === 0);
  const mayReturn = commands.some(({ text }) => /^(setplot|destroy)\b|curplot *=|\bconst\./.test(text));
  const names = (mayReturn || first < 0 ? commands : commands.slice(0, first)).flatMap(
    (command) => nameDefinedBy(command) ?? /^compose +(\w+)/.exec(command.text)?.[1] ?? [],
  );
  return [...new Set(names.map((name) => name.replace(/^const\./, '')))].filter(
    (name) => !CONSTANTS.has(name) && !name.includes('.'),
  );
}

function lasts(commands: Statement[], index: number, depths: number[], wanted: string[]): boolean {
  const command = commands[index];
  const { keyword } = command;
  // Its results are named by a count of its calls.
  if (keyword === 'fourier')
    return [...commands.map(({ text }) => text), ...wanted].some((text) =>
      /\b(fourier|thd)[\d{$]/.test(text),
    );
  if (keyword === 'optran')
    return depths[index] > 0 || commands.slice(0, index).some((before) => ANALYSES.has(before.keyword));
  if (variablesSetBy(command).some((name) => !/^[\w#]+$/.test(name))) return true;
  return !isKnown(command) && !WRITERS.has(keyword) && keyword !== 'shell';
}
