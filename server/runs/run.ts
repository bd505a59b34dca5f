import { ALL_CORNERS } from '../protocol/options';
import type { Nominal, RunResult } from '../protocol/result';
import type { RunRequest } from '../protocol/run';
import { runDistribution } from './distribution';
import { runEstimate } from './estimate/estimate';
import { refuseReadOnly } from './folder/store';
import { runNominal } from './nominal';
import { paced } from './pace';
import { prepareFor, sourcesOf } from './prepare';
import type { Finished, RunHooks } from './session';
import { runTable } from './sign-off/table';
import { runSizing } from './sizing/run';

/** One run from request to result. Throws `InputError` or `SimulatorError`. */
export async function run(request: RunRequest, given: RunHooks = {}): Promise<Finished<RunResult | Nominal>> {
  const hooks = { ...given, onProgress: given.onProgress && paced(given.onProgress) };
  const sources = sourcesOf(request);
  const plan = await prepareFor(request, { signal: hooks.signal, notify: () => undefined }, sources);
  if (plan.kind === 'nominal') return runNominal(plan, hooks);
  if (plan.resumed) refuseReadOnly(plan.resumed);
  if (plan.kind === 'sizing') return runSizing(plan, sources, hooks);
  if (plan.kind === 'distribution') return runDistribution(plan, hooks);
  const isTable = plan.kind === 'signoff' || plan.options.corner === ALL_CORNERS;
  return isTable ? runTable(plan, sources, hooks) : runEstimate(plan, hooks);
}
