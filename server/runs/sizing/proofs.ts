// The estimates of a sizing. Each is a run like any other, with its checks and its audit, in a folder within the sizing's.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Outcome } from '../../estimators/loop';
import type { Sources } from '../../netlist/text/sources';
import type { RunOptions } from '../../protocol/options';
import { isInDoubt, standingOf, type StoredRun } from '../../protocol/result';
import type { Sizing } from '../../protocol/sizing';
import { proofErrorFor, type Proof, type ProofTerms } from '../../sizing/problem';
import { runEstimate } from '../estimate/estimate';
import { FILES, openRun } from '../folder/store';
import { prepare, type Plan } from '../prepare';
import type { RunHooks } from '../session';
import { translator, type Sizes, type Variants } from './variants';

/** A spec at a corner. */
export type Cell = Sizing['conflict'][number];

export interface RowProof extends Proof {
  row: Sizing['rows'][number];
}

export class Proofs {
  private count = 0;

  constructor(
    private readonly plan: Plan,
    private readonly sources: Sources,
    private readonly variants: Variants,
    private readonly folder: string,
  ) {}

  /** Its outcome's points are over the variables of all variants. */
  async make(sizes: Sizes, { spec, corner }: Cell, terms: ProofTerms, hooks: RunHooks): Promise<RowProof> {
    const { plan, variants } = this;
    const run = [++this.count, corner ?? [], spec]
      .flat()
      .join('-')
      .replace(/[^\w-]/g, '_');
    const until = plan.options.until === 'error' ? 'error' : terms.until;
    const options: RunOptions = {
      ...plan.options,
      ...{ spec, corner, until, seed: terms.seed, maxSims: terms.simulations },
      relError: proofErrorFor(until, plan.options.relError),
      set: variants.setFor(sizes),
      out: join(this.folder, run),
      guidance: false,
      resume: false,
    };
    const own = prepare({ file: plan.study.file, options }, this.sources, plan.edition);
    let found!: Outcome;
    const { result } = await runEstimate({ ...own, resumed: this.earlier(options) }, hooks, (outcome) => {
      found = outcome;
    });
    const names = own.study.variables.map(({ name }) => name);
    const isWithheld = isInDoubt(result);
    return {
      row: { ...result, run },
      outcome: translated(found, translator(names, variants.variables)),
      passes: (standingOf(result) ?? 'pass') === 'pass' && !isWithheld,
      isWithheld,
    };
  }

  /** With a larger budget, a resumed search may take another way, and then a folder holds some other estimate. */
  private earlier(options: RunOptions): StoredRun | undefined {
    if (!this.plan.resumed || !existsSync(join(options.out!, FILES.record))) return undefined;
    const run = openRun(options.out!);
    const stored = run.record.options;
    const isSame = (['set', 'seed', 'until'] as const).every((name) =>
      isDeepStrictEqual(stored[name], options[name]),
    );
    return isSame &&
      run.record.started >= this.plan.resumed.record.started &&
      stored.maxSims <= options.maxSims
      ? run
      : undefined;
  }
}

function translated(outcome: Outcome, translate: (point: Float64Array) => Float64Array): Outcome {
  const moved = <Item extends { point: Float64Array }>(items: Item[]): Item[] =>
    items.map((item) => ({ ...item, point: translate(item.point) }));
  const { samples, regions, deepest } = outcome;
  return {
    ...outcome,
    samples: moved(samples),
    regions: regions && moved(regions),
    deepest: deepest && { ...deepest, regions: deepest.regions && moved(deepest.regions) },
  };
}
