// What the charts draw, thinned to a size that does not grow with the run.
import { fails } from '../../estimators/problem';
import { spread } from '../../insight/ranges';
import { tailCurve, withBulk } from '../../insight/tail-curve';
import type { Scatter, Spread, Tail } from '../../protocol/estimate';
import { histogram, weightedQuantiles } from '../../stats/histogram';
import { normalTail, sigmaOf } from '../../stats/normal';
import { effectiveCount } from '../../stats/summary';
import { physicalValue } from '../../study/variation/variables';
import type { Explanation } from './explanation';

const SCATTER_POINTS = 2000;

export function describeTails({ sides, evidence, bulk }: Explanation): Tail[] {
  return sides.map((side, index) => {
    const curve = withBulk(tailCurve(evidence, index), bulk, index);
    const points = curve.map(({ margin, ...rates }) => ({ value: side.valueAt(margin), ...rates }));
    return {
      spec: side.spec.name,
      expression: side.spec.expression,
      side: side.side,
      limit: side.limit,
      points,
    };
  });
}

export function describeSpreads(explanation: Explanation, tails: Tail[]): Spread[] {
  const samples = explanation.coversBulk ? explanation.evidence.samples : explanation.bulk;
  return explanation.plan.specs.flatMap((spec, s) => {
    const index = explanation.sides.findIndex((side) => side.spec === spec);
    const measured = samples.filter(({ margins }) => Number.isFinite(margins[index]));
    if (measured.length < 20) return [];
    const values = measured.map(({ margins }) => explanation.sides[index].valueAt(margins[index]));
    const weights = measured.map(({ weight }) => weight);
    const reach = Math.min(3, sigmaOf(1.5 / effectiveCount(weights)));
    const sigmas = Array.from({ length: 25 }, (_, i) => reach * (i / 12 - 1));
    const middle = weightedQuantiles(
      values,
      weights,
      sigmas.map((sigma) => normalTail(-sigma)),
    ).map((value, i) => ({ value, sigma: sigmas[i] }));
    const outer = tails
      .filter((tail) => tail.spec === spec.name)
      .flatMap(({ side, points }) =>
        points.map(({ value, probability }) => ({
          value,
          sigma: (side === 'below' ? -1 : 1) * sigmaOf(probability),
          probability,
        })),
      )
      .filter(
        ({ probability, value }) =>
          probability < normalTail(reach) && (value < middle[0].value || value > middle.at(-1)!.value),
      );
    const quantiles = [...middle, ...outer.map(({ value, sigma }) => ({ value, sigma }))].sort(
      (a, b) => a.sigma - b.sigma,
    );
    const nominal = Number.isNaN(explanation.nominal[s]) ? null : explanation.nominal[s];
    return [
      {
        spec: spec.name,
        expression: spec.expression,
        nominal,
        histogram: histogram(values, weights),
        quantiles,
      },
    ];
  });
}

export function describeScatter({ ranking, evidence, bulk, plan }: Explanation): Scatter | null {
  if (ranking.length < 2) return null;
  const [x, y] = ranking.slice(0, 2).map(({ index }) => ({ index, variable: plan.study.variables[index] }));
  const all = [...evidence.samples, ...bulk].filter(({ index }) => index >= 0);
  const shown = [
    ...spread(
      all.filter((sample) => !fails(sample)),
      SCATTER_POINTS / 2,
    ),
    ...spread(all.filter(fails), SCATTER_POINTS / 2),
  ];
  const points = shown.map((sample) => {
    const [across, up] = [x, y].map(({ index, variable }) =>
      Number(physicalValue(variable, sample.point[index]).toPrecision(6)),
    );
    return { sample: sample.index, x: across, y: up, fails: fails(sample) };
  });
  return { x: x.variable.name, y: y.variable.name, points };
}
