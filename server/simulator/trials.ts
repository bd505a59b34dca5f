// Simulates many variants of one circuit in one pool. What they give only steers, so one variant's checks serve for all.
import type { Deviations } from '../netlist/values/value';
import type { InputError } from '../protocol/failure';
import type { RunOptions } from '../protocol/options';
import type { Subject } from '../study/measurements/specs';
import type { Design } from '../study/study';
import { withBench, type Bench, type SimulatorHooks } from './bench';
import { checkForTrials, firstForm, type Checked } from './checks/before-sampling';
import type { Workload } from './engines/pool';
import { Sampler, withAids } from './sampler';
import { texts } from './workloads';

export interface Variant {
  design: Design;
  subjects: Subject[];
}

/** `rejection` says why the first variant gave no measurement. */
export type TrialManner = Checked & { rejection?: InputError };

export class TrialSimulator {
  private constructor(
    private readonly bench: Bench,
    readonly manner: TrialManner,
  ) {}

  /** `earlier` is the way of one that has been closed. */
  static open(
    { design, subjects }: Variant,
    options: RunOptions,
    hooks: SimulatorHooks,
    earlier?: TrialManner,
  ): Promise<TrialSimulator> {
    return withBench(
      design,
      subjects,
      options,
      hooks,
      async (bench) => new TrialSimulator(bench, earlier ?? (await checkForTrials(bench))),
    );
  }

  /** Hands over each sample's values as they finish. */
  async simulate(
    trials: { variant: Variant; sample: Deviations }[],
    receive: (finished: [index: number, values: number[]][]) => void,
  ): Promise<void> {
    const variants = new Map(
      [...new Set(trials.map(({ variant }) => variant))].map((variant) => {
        const bench = this.bench.with(variant.design, variant.subjects);
        const form = this.manner.form === 'flat' ? firstForm(bench) : this.manner.form;
        return [variant, { bench, sampler: new Sampler(bench, { ...this.manner, form }) }];
      }),
    );
    const workloadWith = (aid?: string): Workload<(typeof trials)[number]> => ({
      ...texts(this.manner.isFresh, this.manner.timeoutSeconds),
      request: ([{ variant, sample }]) => variants.get(variant)!.sampler.loadingWith(aid).request([sample]),
    });
    await withAids(this.bench.pool, trials, workloadWith, (finished) =>
      receive(
        finished.map(([index, outcome]) => {
          const { bench, sampler } = variants.get(trials[index].variant)!;
          return [index, bench.valuesIn(outcome, sampler.script, trials[index].sample)];
        }),
      ),
    );
  }

  close(): Promise<void> {
    return this.bench.pool.close();
  }
}
