// Charts of probabilities, on a logarithmic axis.
import type { Estimate, Tail } from '../../server/protocol/estimate';
import { formatCount, formatOdds, formatProbability, formatQuantity } from '../../server/protocol/format';
import { coveredStretches, decadesAround, decadeTicks } from './axes';
import {
  band,
  curve,
  labelledLine,
  linearAxis,
  rateAxis,
  valueAxis,
  type Dataset,
  type Figure,
  type Palette,
} from './style';

/** Keeps a line at a round rate, as `max=` usually is, off the chart's edge. */
const HEADROOM = 1.2;

/** One chart for each spec, with both tails of a two-sided one, and those of an earlier run behind them. */
export function tailFigures(
  { tails: whole, units }: Pick<Estimate, 'tails' | 'units'>,
  palette: Palette,
  provisional: boolean,
  earlier: Tail[] = [],
): Figure[] {
  const tails = meeting(whole);
  const specs = [...new Set(tails.filter((tail) => seen(tail).length > 0).map(({ spec }) => spec))];
  return specs.map((spec) => {
    const own = tails.filter((tail) => tail.spec === spec);
    const { expression, side } = own[0];
    const before = meeting(earlier).filter((tail) => tail.expression === expression);
    const points = [...own, ...before].flatMap(seen);
    const decades = decadeTicks(Math.min(...points.map(({ probability }) => probability)));
    const drawn = (tail: Tail, colour: string, dashed: boolean): Dataset[] => {
      const parts = coveredStretches(seen(tail));
      const line = (part: Tail['points']): Dataset =>
        curve(
          part.map(({ value, probability }) => ({ x: value, y: probability })),
          colour,
          dashed,
        );
      return parts.flatMap((part, index) => [
        line(part),
        ...band(
          part.map(({ value, low, high }) => ({ x: value, low, high })),
          colour,
          decades[0],
        ),
        ...parts
          .slice(index + 1, index + 2)
          .map((next) => ({ ...line([part[part.length - 1], next[0]]), borderDash: [2, 3] })),
      ]);
    };
    const gaps = own.some((tail) => coveredStretches(seen(tail)).length > 1)
      ? ' Dots bridge what the samples do not cover.'
      : '';
    const limits = own.map(({ side, limit }) => `${side} ${formatQuantity(limit, 6)}`).join(' or ');
    const values = points.map(({ value }) => value);
    const { remark, ...axis } = valueAxis({ title: expression, unit: units?.[spec], values }, own, palette);
    return {
      heading: specs.length > 1 ? `Tail curve of ${spec}` : 'Tail curve',
      label: `Tail curve of ${expression}, which fails ${limits}`,
      caption:
        (before.length > 0
          ? 'The later run is in colour and the earlier one dashed, each with its 95% band.'
          : 'The rate that each limit would give, with its 95% band.') +
        gaps +
        remark,
      wide: true,
      datasets: [
        ...own.flatMap((tail) => drawn(tail, palette.curve, provisional)),
        ...before.flatMap((tail) => drawn(tail, palette.text, true)),
      ],
      ...axis,
      y: rateAxis(`Chance of lying ${own.length > 1 ? 'beyond' : side}`, palette, decades),
      describe: ({ x, y }) =>
        `${formatProbability(Number(y))} (${formatOdds(Number(y))}) beyond ${formatQuantity(Number(x), 4)}`,
    };
  });
}

export function convergenceFigures({ convergence, requirement }: Estimate, palette: Palette): Figure[] {
  const steps = convergence.filter(({ probability }) => probability > 0);
  if (steps.length < 2) return [];
  const last = steps[steps.length - 1];
  const rates = [...steps.map(({ probability }) => probability), last.low, last.high, requirement?.max ?? 0];
  const decades = decadesAround(
    rates.filter((rate) => rate > 0).flatMap((rate) => [rate / HEADROOM, rate * HEADROOM]),
  );
  return [
    {
      heading: 'Convergence',
      label: `Convergence of the estimate over ${formatCount(last.simulations)} simulations`,
      caption: 'The estimate so far, with its 95% interval.',
      datasets: [
        curve(
          steps.map(({ simulations, probability }) => ({ x: simulations, y: probability })),
          palette.curve,
        ),
        ...band(
          steps.map(({ simulations, low, high }) => ({ x: simulations, low, high })),
          palette.curve,
          decades[0],
        ),
      ],
      x: linearAxis(
        'Simulations',
        palette,
        { min: steps[0].simulations, max: last.simulations },
        formatCount,
      ),
      y: rateAxis('Failure rate', palette, decades),
      marks: requirement
        ? [labelledLine('y', requirement.max, `max ${formatProbability(requirement.max)}`, palette)]
        : [],
      describe: ({ x, y }) => `${formatProbability(Number(y))} after ${formatCount(Number(x))} simulations`,
    },
  ];
}

/** A spec's two tails meet at the median. Past it they would cross, and say the same twice. */
function meeting(tails: Tail[]): Tail[] {
  return tails.map((tail) =>
    tails.some((other) => other !== tail && other.spec === tail.spec)
      ? { ...tail, points: tail.points.filter(({ probability }) => probability <= 0.5) }
      : tail,
  );
}

function seen({ points }: Tail): Tail['points'] {
  return points.filter(({ probability }) => probability > 0);
}
