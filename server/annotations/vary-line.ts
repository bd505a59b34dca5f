// The words of a `*@vary` line, in a netlist or in a geometry.
import { didYouMean } from '../netlist/suggest';
import type { Token } from '../netlist/text/tokens';
import type { Value } from '../netlist/values/value';
import { formatQuantity } from '../protocol/format';
import type { Annotation } from './annotation';

export const DISTRIBUTIONS = { normal: 'sigma', uniform: 'tol', lognormal: 'sigma' } as const;

export type Distribution = keyof typeof DISTRIBUTIONS;

export interface Sized {
  name: string;
  nominal: number;
  /** The `w`, `l`, `m` and `nf` that a sigma may use. */
  size(name: string): Value | undefined;
}

export interface VaryLine {
  patterns: Token[];
  distribution: Distribution;
  width: Token;
  clip?: Token;
  shared: boolean;
}

/** `sigma=` or `tol=` as a line gives it to one target, in the target's units. */
export interface Spread {
  key: 'sigma' | 'tol';
  amount: number;
}

/** A normal distribution's `tol=` is this many sigmas. */
const SIGMAS_IN_TOLERANCE = 3;

export function readVary(annotation: Annotation): VaryLine {
  const tokens = annotation.tokens();
  const at = tokens.findIndex(({ key, text }) => key === undefined && Object.hasOwn(DISTRIBUTIONS, text));
  if (at < 0) {
    const firstKey = tokens.findIndex(({ key }) => key !== undefined);
    const word = firstKey > 1 ? tokens[firstKey - 1] : undefined;
    const hint = didYouMean(word?.text ?? '', Object.keys(DISTRIBUTIONS));
    throw annotation.problem(
      'bad-distribution',
      `Name a distribution: "normal sigma=", "uniform tol=" or "lognormal sigma=".${hint}`,
      word,
    );
  }
  if (at === 0)
    throw annotation.problem('unknown-target', 'Name what varies, as in "*@vary r1 normal sigma=1%".');
  const distribution = tokens[at].text as Distribution;
  const wanted = DISTRIBUTIONS[distribution];
  const options = tokens.slice(at + 1);
  const isBell = distribution !== 'uniform';
  const width = options.find(({ key }) => key === wanted || key === 'tol');
  const clip = options.find(({ key }) => isBell && key === 'clip');
  const stray = options.find(
    (token) => token !== width && token !== clip && (token.key !== undefined || token.text !== 'shared'),
  );
  if (stray || !width) {
    const hint = didYouMean(stray?.key ?? stray?.text ?? '', [
      wanted,
      'tol',
      'shared',
      ...(isBell ? ['clip'] : []),
    ]);
    const found = stray ? `, not "${stray.key ? `${stray.key}=` : stray.text}"` : '';
    throw annotation.problem(
      'bad-option',
      `"${distribution}" takes one ${isBell ? '"sigma=" or "tol=", and may take "clip=" and' : '"tol=" and may take'} "shared"${found}.${hint}`,
      stray ?? tokens[at],
    );
  }
  return {
    patterns: tokens.slice(0, at),
    distribution,
    width,
    clip,
    shared: options.some(({ key }) => key === undefined),
  };
}

/** For one target, in its own units: the sigma, or a uniform distribution's half-width. */
export function widthFor(
  annotation: Annotation,
  width: Token,
  distribution: Distribution,
  target: Sized,
): number {
  const sigmas = width.key === 'tol' && distribution !== 'uniform' ? SIGMAS_IN_TOLERANCE : 1;
  return amountFor(annotation, width, distribution, target) / sigmas;
}

export function spreadFor(annotation: Annotation, { width, distribution }: VaryLine, target: Sized): Spread {
  return {
    key: width.key === 'tol' ? 'tol' : 'sigma',
    amount: amountFor(annotation, width, distribution, target),
  };
}

/** How many sigmas `clip=` stands for. It is given as `sigma=` and `tol=` are, or as in `2sigma`. */
export function clipFor(
  annotation: Annotation,
  { clip, width, distribution }: VaryLine,
  target: Sized,
): number | undefined {
  if (!clip) return undefined;
  const sigmas = /^(.+?)(sigmas?|σ)$/.exec(clip.text)?.[1];
  return sigmas === undefined
    ? amountFor(annotation, clip, distribution, target) / widthFor(annotation, width, distribution, target)
    : amountFor(annotation, { ...clip, text: sigmas }, 'normal', target);
}

function amountFor(annotation: Annotation, width: Token, distribution: Distribution, target: Sized): number {
  const isPercent = width.text.endsWith('%');
  const number = annotation.number(isPercent ? { ...width, text: width.text.slice(0, -1) } : width, (name) =>
    target.size(name),
  );
  if (number <= 0)
    throw annotation.problem(
      'bad-value',
      `${width.key} must be positive, got ${formatQuantity(number)}.`,
      width,
    );
  const isRelative = isPercent || distribution === 'lognormal';
  if (
    isRelative &&
    (target.nominal === 0 || (distribution !== 'lognormal' && Number.isNaN(target.nominal)))
  ) {
    const nominal = target.nominal === 0 ? 'is 0' : 'depends on the simulation';
    const message = `The nominal value of ${target.name} ${nominal}, so it cannot vary by a fraction of it. Give an absolute ${width.key} with "normal" or "uniform".`;
    throw annotation.problem('bad-value', message, width);
  }
  if (!isPercent) return number;
  return (number / 100) * (distribution === 'lognormal' ? 1 : Math.abs(target.nominal));
}
