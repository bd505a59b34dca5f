import type { RunTarget } from '../server/protocol/messages';
import { isOpen, sitsOnMax, type StoredRun } from '../server/protocol/result';

/** The options that take a finished estimate on to half the error that it reached. */
export function toHalfTheError({ folder, record, result }: StoredRun): RunTarget['options'] {
  if (result?.kind !== 'estimate' || !result.relativeError) return undefined;
  const { relError, maxSims } = record.options;
  return {
    resume: true,
    out: folder,
    relError: Math.min(result.relativeError / 2, relError),
    // Half the error takes three times as many samples again; the fourth is slack.
    maxSims: maxSims + 4 * result.simulations,
  };
}

/** The options that go on with a run that was cut short, a sizing that ran out of simulations, or a table's open rows. */
export function toGoOn({ folder, record: { options }, result }: StoredRun): RunTarget['options'] {
  const resuming = { resume: true, out: folder };
  if (result?.kind === 'corners' && result.status === 'done') {
    // A row that has simulations to spare is too near its max= for the error that was asked.
    const isTooNear = result.rows.some((row) => isOpen(row) && !sitsOnMax(row) && row.status === 'converged');
    return { ...resuming, maxSims: 2 * options.maxSims, relError: options.relError / (isTooNear ? 2 : 1) };
  }
  return result?.status === 'budget' ? { ...resuming, maxSims: 2 * options.maxSims } : resuming;
}
