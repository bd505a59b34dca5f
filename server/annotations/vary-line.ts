// The words of a `*@vary` line, in a netlist or in a geometry.
import { didYouMean } from '../netlist/suggest';
import type { Token } from '../netlist/text/tokens';
import type { Value } from '../netlist/values/value';
import { formatQuantity } from '../protocol/format';
import { inSigmas } from '../protocol/typed-numbers';
import type { Annotation, Quantity } from './annotation';

export const DISTRIBUTIONS = { normal: 'sigma', uniform: 'tol', lognormal: 'sigma' } as const;

export type Distribution = keyof typeof DISTRIBUTIONS;

export interface Sized extends Quantity {
  /** The parameter that it is; absent for a part's main value, or a length of a geometry. */
  parameter?: string;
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

const EITHER_WAY = /^(±|\+\/?-|-\/?\+)/;
/** As a data sheet gives two ends: +50%-20%, -20/+80%, +5m-2m. */
const TWO_ENDS = /^([-+][\d.]+[a-z%]*(\/|\.\.+|~)?|[\d.]+[a-z]*%\/?)(?<!\de)[-+][\d.]+[a-z%]*$/;
const TEMPERATURE_COEFFICIENT = /^(tc|tempco)|_tc\d?$/;
const LENGTH = /^[wl]$/;
/** A parameter of this size may itself be counted in ppm. */
const IN_PPM = { least: 1e-7, most: 1e-2 };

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
  const sigmas = inSigmas(clip.text);
  return sigmas === undefined
    ? amountFor(annotation, clip, distribution, target) / widthFor(annotation, width, distribution, target)
    : amountFor(
        annotation,
        { ...clip, text: sigmas, end: clip.end - (clip.text.length - sigmas.length) },
        'normal',
        target,
      );
}

/** Whether a line's width is a fraction of the target's value. */
export function isRelative(
  annotation: Annotation,
  { width, distribution }: VaryLine,
  target: Sized,
): boolean {
  return distribution === 'lognormal' || isShare(annotation, symmetric(annotation, width), target);
}

function amountFor(annotation: Annotation, given: Token, distribution: Distribution, target: Sized): number {
  const width = symmetric(annotation, given);
  const isOfNominal = isShare(annotation, width, target);
  const number = annotation.number(width, (name) => target.size(name));
  const refuse = (message: string): never => {
    throw annotation.problem('bad-value', message, width);
  };
  if (number <= 0) refuse(`${width.key} must be positive, got ${formatQuantity(number)}.`);
  const { whole, typed } = annotation.numbersIn(width);
  const angle = typed.find(({ unit }) => unit === 'dB' || unit === '°');
  if (angle && (target.parameter === undefined || distribution === 'lognormal'))
    refuse(
      `${target.name} does not vary in ${angle.unit === 'dB' ? 'decibels' : 'degrees'}. Give ${width.key} in percent, or in its own unit.`,
    );
  if ((isOfNominal || distribution === 'lognormal') && target.nominal === 0)
    refuse(
      `The nominal value of ${target.name} is 0, so it cannot vary by a fraction of it. Give an absolute ${width.key} with "normal" or "uniform".`,
    );
  if (distribution === 'lognormal') {
    if (whole && !isOfNominal)
      refuse(
        `"${width.text}" is a change of ${target.name}, and "lognormal" takes a fraction. Use "normal".`,
      );
    return number;
  }
  if (!isOfNominal) {
    annotation.compare(width, number, target, 'deviation');
    return number;
  }
  if (Number.isNaN(target.nominal))
    refuse(
      `The nominal value of ${target.name} depends on the simulation. Give ${width.key} as the line's other width is given.`,
    );
  return number * Math.abs(target.nominal);
}

/** Without the `±` that every width has anyway. */
function symmetric(annotation: Annotation, width: Token): Token {
  if (TWO_ENDS.test(width.text)) {
    const message = `"${width.text}" has two numbers, and ${width.key}= takes one, which holds either way. For +50%-20% of 100n, give the part its middle value, 115n, and write "uniform tol=35n". For two effects that add up, write a *@vary line for each.`;
    throw annotation.problem('bad-value', message, width);
  }
  return { ...width, text: width.text.replace(EITHER_WAY, '') };
}

/** `%` is of the nominal value. So is `ppm`, but for a temperature coefficient, which is itself in ppm, and a nominal of 0. */
function isShare(annotation: Annotation, width: Token, { name, nominal, parameter }: Sized): boolean {
  const { whole, typed } = annotation.numbersIn(width);
  const refuse = (message: string): never => {
    throw annotation.problem('bad-value', message, width);
  };
  const inner = typed.find((number) => number.parts && number !== whole);
  if (inner)
    refuse(
      `Within an expression, "${inner.text}" could be of the nominal value or of 1. Put the unit last, as in "{2*3}%", or write a plain number.`,
    );
  if (!whole) return false;
  if (whole.isPerDegree && parameter === undefined)
    refuse(`"${width.text}" is a temperature coefficient. Vary "${name}.tc1" by it.`);
  if (whole.isPerDegree) return false;
  if (whole.parts === 100) return true;
  if (nominal === 0 || TEMPERATURE_COEFFICIENT.test(parameter ?? '')) return false;
  if (parameter === undefined || LENGTH.test(parameter)) return true;
  if (Math.abs(nominal) >= IN_PPM.least && Math.abs(nominal) < IN_PPM.most)
    refuse(
      `${name} is ${formatQuantity(nominal)}, so "${width.text}" could be a share of that or a change of it. Write a share in percent, and a change as a plain number, as in 25e-6.`,
    );
  return true;
}
