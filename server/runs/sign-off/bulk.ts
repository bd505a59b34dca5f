// One small sample of a corner, which all its specs share, for their means and sigmas.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { evaluate } from '../../netlist/values/value';
import type { Estimate, Warning } from '../../protocol/estimate';
import { formatProbability } from '../../protocol/format';
import type { Bulk } from '../../protocol/result';
import { openSimulator } from '../../simulator/simulator';
import { binomialInterval } from '../../stats/intervals';
import { latinHypercube } from '../../stats/latin-hypercube';
import { Random } from '../../stats/random';
import { mean, variance } from '../../stats/summary';
import { deviationsFor, marginsOf } from '../../study/sample';
import type { Spec } from '../../study/measurements/specs';
import { readJson, writeJson } from '../folder/store';
import type { Plan } from '../prepare';
import type { RunHooks } from '../session';
import { addWireCapacitors } from '../wire-capacitors';

export interface SharedSample {
  /** In the order of the specs. */
  bulks: Bulk[];
  simulations: number;
  /** What its checks found. Like the next, absent in older runs. */
  warnings?: Warning[];
  /** How many samples there were beside the checks, and by spec how many failed or gave no measurement. */
  failures?: { among: number; counts: number[] };
}

/** With its checks. */
export const SHARED_SIMULATIONS = 100;
/** By this factor the sample's least rate must exceed an estimate's greatest. Chance does that to under one row in 100. */
const BEYOND_CHANCE = 3;

/** It is kept in `folder` as `name`. Undefined if the run is cancelled first. */
export async function sampleBulk(
  plan: Plan,
  hooks: RunHooks,
  { folder, name, isResumed }: { folder: string; name: string; isResumed: boolean },
): Promise<SharedSample | undefined> {
  if (isResumed && existsSync(join(folder, name))) return readJson(folder, name);
  const { study, design, specs } = plan;
  const options = { ...plan.options, samples: SHARED_SIMULATIONS };
  await addWireCapacitors(plan, { signal: hooks.signal });
  const notify = hooks.onNotice ?? ((): void => undefined);
  const simulator = await openSimulator(design, specs, options, { signal: hooks.signal, notify });
  const { nominal, simulations, notices } = simulator.checked;
  const points = latinHypercube(
    SHARED_SIMULATIONS - simulations,
    study.variables.length,
    new Random(options.seed),
  );
  const samples = points.map(deviationsFor(study));
  const rows: number[][] = [];
  await simulator
    .simulate(samples, (finished) => finished.forEach(([i, values]) => (rows[i] = values)))
    .finally(() => simulator.close());
  if (hooks.signal?.aborted) return undefined;
  const bulks = specs.map((spec, s) =>
    bulkOf(
      spec,
      nominal[s],
      rows.map((values) => values[s]),
    ),
  );
  const counts = specs.map(
    (spec, s) =>
      rows.filter((values, i) => !marginsOf([spec], [values[s]], samples[i]).every((margin) => margin >= 0))
        .length,
  );
  const failures = { among: rows.length, counts };
  const shared = { bulks, simulations: SHARED_SIMULATIONS, warnings: notices, failures };
  writeJson(folder, name, shared);
  return shared;
}

/** The sample is a second opinion on a Pass: failures in it must be ones that the rate of spec `s` can account for. */
export function doubtsFrom(
  { failures }: SharedSample,
  s: number,
  { interval, requirement }: Estimate,
): Warning[] {
  if (!failures || requirement?.verdict !== 'pass') return [];
  const [count, among] = [failures.counts[s], failures.among];
  if (binomialInterval(count, among)[0] <= BEYOND_CHANCE * interval[1]) return [];
  const message = `${count} of the ${among} samples for the mean and sigma failed or gave no measurement, which a rate below ${formatProbability(interval[1])} cannot account for. Estimate this spec with --method mc.`;
  return [{ code: 'bulk-fails', message, withholdsVerdict: true }];
}

/** Samples with no measurement may be the extremes, so with any there is no Cpk. */
function bulkOf({ limits }: Spec, nominal: number, values: number[]): Bulk {
  const measured = values.filter(Number.isFinite);
  if (measured.length < 2) return { nominal, mean: null, sigma: null, cpk: null };
  const [centre, sigma] = [mean(measured), Math.sqrt(variance(measured))];
  const room = Math.min(
    ...limits.map(({ side, bound }) => (side === 'below' ? 1 : -1) * (centre - evaluate(bound))),
  );
  const cpk = measured.length === values.length && sigma > 0 ? room / (3 * sigma) : null;
  return { nominal, mean: centre, sigma, cpk };
}
