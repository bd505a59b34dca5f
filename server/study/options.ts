import { availableParallelism } from 'node:os';
import type { Problems } from '../netlist/problems';
import { didYouMean } from '../netlist/suggest';
import { isBracketed } from '../netlist/text/tokens';
import { AIMS, DEFAULT_TARGETS, METHODS, SIMULATORS, type RunOptions } from '../protocol/options';
import type { Annotation } from '../annotations/annotation';
import { parseNumber } from '../protocol/numbers';
import { splitRate } from './measurements/specs';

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
  relError: numberIn('a fraction between 0 and 1, such as 0.1 or 10%', (value) => value > 0 && value < 1),
  until: oneOf(AIMS),
  maxSims: wholeNumber(3, 1e10),
  jobs: wholeNumber(1, 4096),
  simulator: oneOf(SIMULATORS),
  timeout: numberIn('a positive number of seconds', (value) => value > 0 && value < 2e6),
  wait: numberIn('a positive number of seconds', (value) => value > 0 && value < 2e6),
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
  const [, name, written = ''] = /^\s*([^=\s]+)\s*=\s*(\S+)\s*$/.exec(text.toLowerCase()) ?? [];
  const value = parseNumber(written.replace(/[µμ]/, 'u'));
  if (!Number.isFinite(value))
    throw new RangeError(`must be a name and a number, as in "w_in=4.5u", got "${text}".`);
  return { [name]: value! };
}

function readRate(text: string): number {
  const { digits, toRate } = splitRate(text.toLowerCase());
  const rate = toRate(parseNumber(digits) ?? NaN);
  if (rate > 0 && rate < 1) return rate;
  throw new RangeError(`must be a probability between 0 and 1, or a sigma as in "4.5sigma", got "${text}".`);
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
    (value) => Number.isInteger(value) && value >= least && value <= most,
  );
}

function numberIn(description: string, accepts: (value: number) => boolean): Reader<number> {
  return (text) => {
    const value = (parseNumber(text.toLowerCase().replace(/%$/, '')) ?? NaN) / (text.endsWith('%') ? 100 : 1);
    if (accepts(value)) return value;
    throw new RangeError(`must be ${description}, got "${text}".`);
  };
}
