// The share of dies on which no cell of an array fails.
import { DieYield } from '../../insight/die-yield';
import type { Simulate } from '../../insight/probe';
import { arrayYield, type ArrayYield } from '../../protocol/guidance';
import type { Random } from '../../stats/random';
import type { Explanation } from './explanation';

const SIZES = [1024, 1024 ** 2];

/** What the rate alone tells. */
export function arraysByRate({ plan, outcome }: Explanation): ArrayYield[] {
  const { probability, interval } = outcome;
  const shared = plan.study.variables.filter(({ isDieWide }) => isDieWide).length;
  return (plan.options.cells ? [plan.options.cells] : SIZES).map((cells) => {
    const [independent, single] = [cells, 1].map((count) => arrayYield(count, probability, interval));
    if (shared === 0 || cells === 1) return independent;
    if (shared === plan.study.variables.length) return { ...single, cells, isClustered: true };
    // Failures that cluster can only spare dies.
    return {
      ...independent,
      interval: [independent.interval[0], single.interval[1]],
      isClustered: true,
      isLeast: true,
    };
  });
}

/** The same, with new samples where the rate gives only the least yield. */
export async function measureArrays(
  explanation: Explanation,
  random: Random,
  simulate: Simulate,
): Promise<ArrayYield[]> {
  const { plan, outcome, isInDoubt } = explanation;
  const isDieWide = plan.study.variables.map((variable) => variable.isDieWide);
  const arrays = arraysByRate(explanation);
  const isMixed = plan.study.correlations.some(({ indices }) =>
    indices.some((i) => isDieWide[i] !== isDieWide[indices[0]]),
  );
  if (
    !arrays.some(({ isLeast }) => isLeast) ||
    !outcome.regions?.length ||
    outcome.isIrregular ||
    isMixed ||
    isInDoubt
  )
    return arrays;
  const dies = new DieYield(outcome.regions, isDieWide, random, simulate);
  for (const [i, { cells }] of arrays.entries()) {
    const measured = await dies.of(cells);
    if (measured) arrays[i] = { cells, ...measured, isClustered: true };
  }
  return arrays;
}
