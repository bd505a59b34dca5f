import { basename } from 'node:path';
import { runEstimator, type Outcome } from '../estimators/loop';
import { ESTIMATORS } from '../estimators/methods';
import type { Margins, Problem } from '../estimators/problem';
import { NOMINAL } from '../netlist/value';
import type { Estimate, Warning } from '../protocol/estimate';
import type { Progress, RunRequest } from '../protocol/run';
import { NOMINAL_SIMULATIONS } from '../simulator/nominal';
import { openSimulator, type Simulator } from '../simulator/simulator';
import { deviationsFor, marginsOf } from '../study/sample';
import { createRunFolder, writeJson } from './folder';
import { prepare, type Plan } from './prepare';
import { describeOutcome, type RunFacts } from './result';

export interface RunHooks {
  /** Aborting ends the run with what it has so far. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  onNotice?(notice: Warning): void;
}

const COUNT_EVERY_MS = 100;
const PARTIAL_RESULT_EVERY_MS = 500;

/** One estimate from start to finish. Throws `InputError` or `SimulatorError`. */
export async function runEstimate(request: RunRequest, hooks: RunHooks = {}): Promise<Estimate> {
  const plan = prepare(request);
  const { options, study } = plan;
  const { signal } = hooks;
  const facts: RunFacts = {
    simulations: 0,
    unmeasured: 0,
    simulator: { kind: 'native', version: '' },
    warnings: netlistWarnings(plan),
  };
  const notify = (notice: Warning): void => {
    facts.warnings.push(notice);
    hooks.onNotice?.(notice);
  };
  let phase = 'Checking the nominal point';
  const tell = (estimate?: Estimate): void =>
    hooks.onProgress?.({ phase, simulations: facts.simulations, maxSimulations: options.maxSims, estimate });
  tell();

  let simulator: Simulator;
  try {
    simulator = await openSimulator(plan.design, plan.specs, options, { notify, signal });
  } catch (error) {
    if (!signal?.aborted) throw error;
    return describeOutcome(plan, NOTHING_YET, facts);
  }
  try {
    const folder = createRunFolder(study.file, options.out);
    facts.simulator = simulator.info;
    facts.simulations = NOMINAL_SIMULATIONS;
    const problem = circuitProblem(plan, simulator, facts, throttled(COUNT_EVERY_MS, tell));
    nominalWarnings(plan, simulator.nominal).forEach(notify);
    const tellPartial = throttled(PARTIAL_RESULT_EVERY_MS, (soFar: () => Outcome) =>
      tell(describeOutcome(plan, soFar(), facts)),
    );

    const outcome = await runEstimator(ESTIMATORS[options.method], problem, {
      seed: options.seed,
      relError: options.relError,
      budget: options.maxSims - facts.simulations,
      signal,
      onStep(step, soFar) {
        phase = step;
        if (hooks.onProgress && facts.simulations > NOMINAL_SIMULATIONS) tellPartial(soFar);
      },
    });
    const estimate = describeOutcome(plan, outcome, facts);
    writeJson(folder, 'result.json', estimate);
    return estimate;
  } finally {
    await simulator.close();
  }
}

const NOTHING_YET: Outcome = {
  probability: 1,
  interval: [0, 1],
  relativeError: null,
  status: 'cancelled',
  summary: 'The run stopped before it had anything to report.',
  warnings: [],
  samples: [],
  evaluations: 0,
};

function circuitProblem(
  { study, specs }: Plan,
  simulator: Simulator,
  facts: RunFacts,
  onSample: () => void,
): Problem {
  const deviationsAt = deviationsFor(study);
  return {
    dimension: study.variables.length,
    nominal: marginsOf(specs, simulator.nominal, NOMINAL),
    async evaluate(points) {
      const samples = points.map(deviationsAt);
      const margins = new Array<Margins>(points.length);
      await simulator.simulate(samples, (index, values) => {
        margins[index] = marginsOf(specs, values, samples[index]);
        facts.simulations++;
        if (values.some(Number.isNaN)) facts.unmeasured++;
        onSample();
      });
      return margins;
    },
  };
}

function netlistWarnings({ study }: Plan): Warning[] {
  return study.diagnostics
    .filter(({ severity }) => severity === 'warning')
    .map(({ code, message, file, line }) => ({ code, message: `${basename(file)}:${line}: ${message}` }));
}

function nominalWarnings({ specs }: Plan, nominal: number[]): Warning[] {
  return specs.flatMap((spec, i) => {
    if (marginsOf([spec], [nominal[i]], NOMINAL).every((margin) => margin >= 0)) return [];
    const found = Number.isNaN(nominal[i]) ? 'is not measured' : `is ${Number(nominal[i].toPrecision(5))}`;
    const message = `Spec "${spec.name}" fails with no variation at all: ${spec.expression} ${found}. Check that *@fail states the failure, not the goal.`;
    return [{ code: 'fails-at-nominal', message }];
  });
}

/** Calls at most once an interval, and spends at most a tenth of the time on it. */
function throttled<Args extends unknown[]>(
  intervalMs: number,
  call: (...args: Args) => void,
): (...args: Args) => void {
  let due = 0;
  return (...args) => {
    const started = performance.now();
    if (started < due) return;
    call(...args);
    due = started + Math.max(intervalMs, 10 * (performance.now() - started));
  };
}
