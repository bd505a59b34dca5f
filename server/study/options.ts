import { availableParallelism } from 'node:os';
import type { Problems } from '../netlist/problems';
import { didYouMean } from '../netlist/suggest';
import { isBracketed } from '../netlist/text/tokens';
import { AIMS, DEFAULT_TARGETS, METHODS, SIMULATORS, type RunOptions } from '../protocol/options';
import type { Annotation } from '../annotations/annotation';
import { inSigmas, readTyped, UnclearNumber, type TypedNumber } from '../protocol/typed-numbers';
import { normalTail } from '../stats/normal';

export const DEFAULT_OPTIONS: RunOptions = {
  method: 'auto',
  until: 'error',
  ...DEFAULT_TARGETS,
  jobs: availableParallelism(),
  simulator: 'auto',
};

export const DEFAULT_SAMPLES = 200;

/** Turns an option's text into its value, or throws a RangeError that says what it must be. */
type Reader<T> = (text: string) => T;

/** The options that a netlist may set. Paths and permissions are the user's alone to give. */
export const OPTION_READERS = {
  spec: (text) => text.toLowerCase(),
  corner: (text) => text.toLowerCase(),
  method: oneOf(METHODS),
  seed: wholeNumber(0, 2 ** 32 - 1),
  relError: numberIn(
    'a fraction between 0 and 1, such as 0.1 or 10%',
    ({ value, unit }) => !unit && value > 0 && value < 1,
  ),
  until: oneOf(AIMS),
  maxSims: wholeNumber(3, 1e10),
  jobs: wholeNumber(1, 4096),
  simulator: oneOf(SIMULATORS),
  timeout: seconds(),
  wait: seconds(),
  target: readRate,
  cells: wholeNumber(1, 1e15),
  samples: wholeNumber(4, 1e7),
} satisfies { [Name in keyof RunOptions]?: Reader<RunOptions[Name]> };

export type OptionName = keyof typeof OPTION_READERS;

/** `maxSims` as `max-sims`. */
export function flagOf(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** Reads `*@estimate` lines. */
export function readDefaults(lines: Annotation[], problems: Problems): Partial<RunOptions> {
  const names = new Map((Object.keys(OPTION_READERS) as OptionName[]).map((name) => [flagOf(name), name]));
  const defaults: Record<string, unknown> = {};
  for (const annotation of lines) {
    for (const token of problems.attempt(() => annotation.tokens()) ?? []) {
      problems.attempt(() => {
        const name = names.get(token.key ?? '');
        if (!name) {
          const hint =
            didYouMean(token.key ?? token.text, names.keys()) ||
            ` It takes ${[...names.keys()].join('=, ')}=.`;
          throw annotation.problem(
            'bad-option',
            `*@estimate has no option "${token.key ?? token.text}".${hint}`,
            token,
          );
        }
        try {
          defaults[name] = OPTION_READERS[name](
            isBracketed(token.text) ? String(annotation.number(token)) : token.text,
          );
        } catch (error) {
          throw error instanceof RangeError
            ? annotation.problem('bad-value', `${token.key} ${error.message}`, token)
            : error;
        }
      });
    }
  }
  return defaults;
}

/** One `--set`. */
export function readSetting(text: string): NonNullable<RunOptions['set']> {
  const [, name = '', written = ''] = /^\s*([^=\s]+)\s*=\s*(\S+)\s*$/.exec(text) ?? [];
  const refuse = (advice = ''): never => {
    throw new RangeError(`must be a name and a number, as in "w_in=4.5u", got "${text}". ${advice}`.trim());
  };
  const { value, parts, isPerDegree, other } = typed(written, refuse);
  if (parts === 100 && !isPerDegree)
    refuse('A percentage could be a value or a share of the present one. Write the value.');
  if (other && other.likelihood !== 'possible') refuse(other.advice);
  return { [name.toLowerCase()]: value };
}

function readRate(text: string): number {
  const sigmas = inSigmas(text.toLowerCase());
  const refuse = (): never => {
    throw new RangeError(
      `must be a probability between 0 and 1, or a sigma as in "4.5sigma", got "${text}".`,
    );
  };
  const { value, unit } = typed(sigmas ?? text, refuse);
  const rate = sigmas === undefined ? value : normalTail(value);
  return !unit && rate > 0 && rate < 1 ? rate : refuse();
}

function oneOf<T extends string>(choices: readonly T[]): Reader<T> {
  return (text) => {
    const choice = choices.find((candidate) => candidate === text.toLowerCase());
    if (choice) return choice;
    throw new RangeError(`must be one of ${choices.join(', ')}, got "${text}".${didYouMean(text, choices)}`);
  };
}

export function wholeNumber(least: number, most: number): Reader<number> {
  return numberIn(
    `a whole number from ${least} to ${most}`,
    ({ value, unit, parts }) => !unit && !parts && Number.isInteger(value) && value >= least && value <= most,
  );
}

/** `5m` is more likely minutes than milliseconds. */
function seconds(): Reader<number> {
  return numberIn(
    'a positive number of seconds',
    ({ text, value, unit = 's', parts }) =>
      unit === 's' && !parts && !/m$/i.test(text) && value > 0 && value < 2e6,
  );
}

function numberIn(description: string, accepts: (number: TypedNumber) => boolean): Reader<number> {
  return (text) => {
    const refuse = (advice = ''): never => {
      throw new RangeError(`must be ${description}, got "${text}". ${advice}`.trim());
    };
    const number = typed(text, refuse);
    if (accepts(number)) return number.value;
    return refuse(number.other?.likelihood === 'likely' ? number.other.advice : '');
  };
}

function typed(text: string, refuse: (advice?: string) => never): TypedNumber {
  try {
    const number = readTyped(text);
    return number && Number.isFinite(number.value) ? number : refuse();
  } catch (error) {
    if (!(error instanceof UnclearNumber)) throw error;
    return refuse(error.message);
  }
}
