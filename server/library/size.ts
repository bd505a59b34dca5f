import { MOST_TUNED, type SizingStatus } from '../protocol/sizing';
import { isProof, proofErrorFor, type Proof, type SizingProblem } from '../sizing/problem';
import { size } from '../sizing/size';
import { estimateOutcome, type FailureRate } from './estimate';
import { demand, marginReader, settled, type CommonOptions, type Margin } from './model';

type Values<Name extends string> = Record<Name, number>;

export interface SizingModel<Name extends string = string> {
  /** The number of independent standard normal variables. */
  dimension: number;
  /** With a step, a value is `low` plus whole steps. */
  parameters: Record<Name, { start: number; low: number; high: number; step?: number }>;
  /** Each is to fail less often than its `max`. */
  specs: Record<
    string,
    { max?: number; margin(values: Values<Name>, point: Float64Array): Margin | Promise<Margin> }
  >;
  /** What is to be least; by default, the failure rate of the worst spec. */
  objective?: (values: Values<Name>) => number | Promise<number>;
}

export type SizingOptions = CommonOptions;

export interface SizedDesign<Name extends string = string> {
  status: SizingStatus;
  /** Those at the start, if no design could be evaluated. */
  values: Values<Name>;
  /** Null without one. */
  objective: number | null;
  /** The closing estimates at those values, by spec. */
  rates: Record<string, FailureRate>;
  /** With `unmet`: the specs that stand in the way. */
  conflict: string[];
  /** Of the margins, in the search and in all estimates. */
  evaluations: number;
}

export async function sizeDesign<Name extends string>(
  model: SizingModel<Name>,
  options: SizingOptions = {},
): Promise<SizedDesign<Name>> {
  const { dimension, objective } = model;
  const { seed, maxEvaluations, method, relError } = settled(dimension, options);
  const { signal } = options;
  checkModel(model);
  const names = Object.keys(model.parameters) as Name[];
  const specs = Object.entries(model.specs).map(([name, spec]) => ({ name, spec, read: marginReader() }));
  const named = (values: number[]): Values<Name> =>
    Object.fromEntries(names.map((name, i) => [name, values[i]])) as Values<Name>;

  let evaluations = 0;
  const problem: SizingProblem<Proof & { rate: FailureRate }> = {
    dimension,
    tunables: names.map((name) => model.parameters[name]),
    goals: specs.map(({ spec }, bench) => ({ bench, max: spec.max })),
    get remaining() {
      return maxEvaluations - evaluations;
    },
    objective:
      objective && ((designs) => Promise.all(designs.map(async (values) => objective(named(values))))),
    margins(trials) {
      evaluations += trials.length;
      return Promise.all(
        trials.map(async ({ bench, values, point }) =>
          specs[bench].read(await specs[bench].spec.margin(named(values), point.slice())),
        ),
      );
    },
    async prove(values, goal, terms) {
      const { spec } = specs[goal];
      const aim = {
        verdictAt: terms.until === 'verdict' ? spec.max : undefined,
        relError: proofErrorFor(terms.until, relError),
      };
      const { rate, outcome } = await estimateOutcome(
        { dimension, margin: (point) => spec.margin(named(values), point) },
        { method, signal, seed: terms.seed, maxEvaluations: terms.simulations, ...aim },
      );
      evaluations += rate.evaluations;
      return { rate, outcome, passes: isProof(outcome, spec.max) };
    },
  };
  const { status, design, proofs, conflict } = await size(problem, { seed, signal });
  return {
    status,
    values: named(design?.values ?? problem.tunables.map(({ start }) => start)),
    objective: design && objective ? design.objective : null,
    rates: Object.fromEntries(
      proofs.flatMap((proof, goal) => (proof ? [[specs[goal].name, proof.rate]] : [])),
    ),
    conflict: conflict.map((goal) => specs[goal].name),
    evaluations,
  };
}

function checkModel({ parameters, specs, objective }: SizingModel<never> | SizingModel): void {
  const tuned = Object.entries<SizingModel['parameters'][string]>(parameters ?? {});
  demand(
    tuned.length >= 1 && tuned.length <= MOST_TUNED,
    `there must be 1 to ${MOST_TUNED} parameters`,
    tuned.length,
  );
  for (const [name, { start, low, high, step }] of tuned) {
    demand(Number.isFinite(start), `${name}.start must be a number`, start);
    demand(
      low < high && Number.isFinite(high - low),
      `${name}.low must be below its high`,
      `${low} and ${high}`,
    );
    demand(
      step === undefined || (step > 0 && step <= high - low),
      `${name}.step must be positive and within its range`,
      step,
    );
  }
  const maxima = Object.entries(specs ?? {}).map(([name, { max }]) => {
    demand(max === undefined || (max > 0 && max < 1), `${name}.max must be between 0 and 1`, max);
    return max;
  });
  demand(maxima.length > 0, 'there must be one or more specs', maxima.length);
  demand(!objective || maxima.some(Boolean), 'an objective needs a spec with a max', 'none');
}
