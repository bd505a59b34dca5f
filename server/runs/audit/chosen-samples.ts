// Which of a run's samples plain ngspice is asked about.
import type { AuditedSample } from '../../protocol/audit';
import { marginsOf } from '../../study/sample';
import type { Entry } from '../folder/journal';
import type { Session } from '../session';

export interface Chosen {
  entry: Entry;
  role: AuditedSample['role'];
}

export interface Choice {
  /** The most telling first. */
  chosen: Chosen[];
  /** By subject: the standard deviation of what the run measured. */
  spreads: number[];
}

/** `likeliest` are the samples that stand for the regions of failure, the largest first. */
export function chooseSamples(session: Session, likeliest: number[]): Choice {
  const { plan, nominal } = session;
  const leaders = new Map<string, { rank: number; entry: Entry }>();
  const compete = (contest: string, rank: number, entry: Entry): void => {
    const best = leaders.get(contest);
    // The journal's order depends on the workers, so ties go by number.
    if (!best || rank < best.rank || (rank === best.rank && entry.sample < best.entry.sample))
      leaders.set(contest, { rank, entry });
  };
  const sums = nominal.map(() => ({ count: 0, first: 0, second: 0 }));
  const limits = plan.specs.flatMap((spec, s) => spec.limits.map(() => s));

  for (const entry of session.entries()) {
    const { sample, normals, values } = entry;
    values.forEach((value, s) => {
      if (Number.isNaN(value)) return;
      sums[s].count++;
      sums[s].first += value - nominal[s];
      sums[s].second += (value - nominal[s]) ** 2;
    });
    const squaredDistance = normals.reduce((squares, z) => squares + z * z, 0);
    if (values.some(Number.isNaN)) compete('unmeasured', squaredDistance, entry);
    else if (plan.kind === 'distribution')
      [1, -1].forEach((sign) => compete(`extreme ${sign}`, sign * values[0], entry));
    else {
      const margins = marginsOf(plan.specs, values, session.deviationsAt(normals));
      const fails = margins.some((margin) => margin < 0);
      if (likeliest.includes(sample)) compete(`region ${likeliest.indexOf(sample)}`, 0, entry);
      margins.forEach((margin, limit) => {
        if (margin < 0) compete(`failure ${limit}`, squaredDistance, entry);
        // Two contests for each limit, so that a lone limit has two near passes.
        else if (!fails) compete(`pass ${limit} ${sample % 2}`, margin, entry);
      });
    }
  }

  const spreads = sums.map(({ count, first, second }) =>
    // Rounded, because the order of a sum shows in its last digits.
    count > 1 ? Number(Math.sqrt(Math.max(0, second - first ** 2 / count) / (count - 1)).toPrecision(3)) : 0,
  );
  const winners = (role: Chosen['role'], contests: string[]): Chosen[] =>
    contests.flatMap((contest) =>
      leaders.has(contest) ? [{ role, entry: leaders.get(contest)!.entry }] : [],
    );
  const nearness = (contest: string, limit: number): number =>
    (leaders.get(contest)?.rank ?? Infinity) / (spreads[limits[limit]] || Number.MIN_VALUE);
  const passes = [0, 1].flatMap((parity) =>
    limits
      .map((_, limit) => ({ contest: `pass ${limit} ${parity}`, limit }))
      .sort((a, b) => nearness(a.contest, a.limit) - nearness(b.contest, b.limit) || 0)
      .map(({ contest }) => contest),
  );
  const [first, ...others] = [
    ...likeliest.map((_, r) => `region ${r}`),
    ...limits.map((_, limit) => `failure ${limit}`),
  ];
  const [nearest, second, ...further] = winners('near-pass', passes);
  const ranked = [
    ...winners('extreme', ['extreme 1', 'extreme -1']),
    ...winners('failure', [first]),
    nearest,
    ...winners('failure', ['unmeasured']),
    second,
    ...winners('failure', others),
    ...further,
  ].filter((candidate) => candidate !== undefined);
  const chosen = ranked.filter(({ entry }, i) => ranked.findIndex((other) => other.entry === entry) === i);
  return { chosen, spreads };
}
