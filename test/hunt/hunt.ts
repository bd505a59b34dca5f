// Gives SigmaLens a netlist whose rate is known from plain ngspice, and judges its verdict.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Estimate } from '../../server/protocol/estimate';
import { InputError } from '../../server/protocol/failure';
import type { RunOptions } from '../../server/protocol/options';
import { run } from '../../server/runs/run';
import { Random } from '../../server/stats/random';
import type { Draft } from './draft';
import { generate, meantFiles, NETLIST, writtenFiles } from './generator';
import { countedRate, plant, writeFiles, type Plant } from './plant';

/** What is right for a circuit that fails, and for a sound one. */
export const RIGHT = ['fail', 'withheld', 'refused', 'undecided', 'pass'] as const;
export type Outcome =
  | (typeof RIGHT)[number]
  | 'false pass'
  | 'false fail'
  | 'wrong rate'
  | 'needlessly refused'
  | 'needlessly withheld'
  | 'crash';

export interface Trial {
  outcome: Outcome;
  detail: string;
  features: string[];
  /** What the netlist needs on the command line. */
  kind: Draft['kind'];
  options: Partial<RunOptions>;
  shortcuts: string[];
}

/** One seed in so many is a sound circuit, so that refusing everything cannot win. */
const SOUND_EVERY = 6;
const MOST_DRAFTS = 40;
/** The planted rate is interpolated, and an interval misses now and then. */
const RATE_FACTOR = 4;
export const RUN = { until: 'verdict', guidance: false, jobs: 1, maxSims: 3000 } as const;

export const isSound = (seed: number) => seed % SOUND_EVERY === 0;
export const isFinding = ({ outcome }: Trial) => !RIGHT.some((right) => right === outcome);

/** Leaves the netlist in `folder`, and in `meant/` within it the circuit that was meant, just past its limit. */
export async function hunt(seed: number, folder: string, ngspice = 'ngspice'): Promise<Trial> {
  const [draft, planted] = await plantedFor(seed, join(folder, 'meant'), ngspice);
  writeFiles(join(folder, 'meant'), meantFiles(draft, { culprit: 1.05 * draft.edge, decoy: 0 }));
  writeFiles(folder, writtenFiles(draft, planted));
  const options = { ...draft.options, seed };
  const known = { features: draft.features, kind: draft.kind, options, shortcuts: [] };
  try {
    const { result } = await run({
      kind: draft.kind,
      file: join(folder, NETLIST),
      options: { ...RUN, ...options, simulator: 'native', ngspice, out: join(folder, 'run') },
    });
    const estimate = 'kind' in result && result.kind === 'corners' ? result.rows[0] : (result as Estimate);
    const codes = estimate.warnings.map(({ code }) => code).join(', ');
    if (judge(draft, planted, estimate) === 'wrong rate')
      planted.rate = await countedRate(draft, planted, join(folder, 'counted'), ngspice);
    return {
      ...known,
      outcome: judge(draft, planted, estimate),
      detail: `${estimate.probability.toExponential(1)} for ${planted.rate.toExponential(1)}, max=${planted.max}, ${estimate.status} after ${estimate.simulations} [${codes}]`,
      shortcuts: estimate.audit?.shortcuts ?? [],
    };
  } catch (error) {
    if (!(error instanceof InputError)) return { ...known, outcome: 'crash', detail: error.stack };
    const reason = error.diagnostics.find(({ severity }) => severity === 'error');
    return {
      ...known,
      outcome: draft.hasTrap ? 'refused' : 'needlessly refused',
      detail: reason ? `${reason.code}, line ${reason.line}: ${reason.message}` : error.message,
    };
  }
}

/** Not every mix makes a circuit that this ngspice measures and the culprit decides, so a seed draws until one does. */
async function plantedFor(seed: number, folder: string, ngspice: string): Promise<[Draft, Plant]> {
  const random = new Random(seed);
  for (let drafts = 0; drafts < MOST_DRAFTS; drafts++) {
    rmSync(folder, { recursive: true, force: true });
    const draft = generate(random, isSound(seed));
    const planted = await plant(draft, folder, ngspice);
    if (planted) return [draft, planted];
  }
  throw new Error(`Plain ngspice measured none of ${MOST_DRAFTS} netlists of seed ${seed}.`);
}

function judge(
  draft: Draft,
  { rate }: Plant,
  { requirement, interval: [low, high], warnings }: Estimate,
): Outcome {
  const { verdict, isWithheld } = requirement;
  if (verdict === 'pass') return draft.isSound ? 'pass' : 'false pass';
  if (draft.isSound) return verdict === 'fail' ? 'false fail' : 'needlessly withheld';
  if (verdict === 'fail') {
    // With a trap, ngspice may run another circuit than was meant, and that may fail at any rate.
    const isOff = rate < low / RATE_FACTOR || rate > high * RATE_FACTOR;
    return isOff && !draft.hasTrap ? 'wrong rate' : 'fail';
  }
  if (!isWithheld) return 'undecided';
  // The steps are long, for speed, and may well decide a rate.
  const isDoubted = draft.hasTrap || warnings.some(({ code }) => code === 'coarse-simulation');
  return isDoubted ? 'withheld' : 'needlessly withheld';
}
