import type { RunTarget } from '../server/protocol/messages';
import type { StoredRun } from '../server/protocol/result';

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

/** The options that go on with a run that was cancelled, or with a sizing that ran out of simulations. */
export function toGoOn({ folder, record, result }: StoredRun): RunTarget['options'] {
  return {
    resume: true,
    out: folder,
    ...(result?.status === 'budget' && { maxSims: 2 * record.options.maxSims }),
  };
}
