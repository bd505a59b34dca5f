import type { Nominal, RunResult } from '../protocol/result';
import { ALL_CORNERS, type RunRequest } from '../protocol/run';
import { runCorners } from './corners';
import { runDistribution } from './distribution';
import { runEstimate } from './estimate';
import { runNominal } from './nominal';
import { prepareFor, sourcesOf } from './prepare';
import type { Finished, RunHooks } from './session';
import { runSizing } from './sizing/run';

/** One run from request to result. Throws `InputError` or `SimulatorError`. */
export async function run(request: RunRequest, hooks: RunHooks = {}): Promise<Finished<RunResult | Nominal>> {
  const sources = sourcesOf(request);
  const plan = await prepareFor(request, { signal: hooks.signal, notify: () => undefined }, sources);
  if (plan.kind === 'nominal') return runNominal(plan, hooks);
  if (plan.kind === 'sizing') return runSizing(plan, sources, hooks);
  if (plan.kind === 'distribution') return runDistribution(plan, hooks);
  return plan.options.corner === ALL_CORNERS ? runCorners(request, plan, hooks) : runEstimate(plan, hooks);
}
