import type { Estimate } from '../../protocol/estimate';
import { formatProbability, formatQuantity, formatSet, formatSigma } from '../../protocol/format';
import type { RunSummary } from '../../protocol/messages';
import type { CornerTable, RunResult, StoredRun } from '../../protocol/result';
import { describeCell, type Sizing } from '../../protocol/sizing';

/** A run in the few words that a lens or a list has room for. */
export function summarize(run: StoredRun, stale: boolean, isRunning: boolean): RunSummary {
  const { folder, name, record, result } = run;
  const { kind, netlist, started } = record;
  return {
    folder,
    kind,
    netlist,
    started,
    name,
    stale,
    isRunning,
    subject: subjectOf(run) + formatSet(record.options.set),
    ...(result && findings(result)),
  };
}

function subjectOf({ record: { kind, options }, result }: StoredRun): string {
  if (kind === 'corners') return 'sign-off';
  if (kind === 'sizing') return 'sizing';
  const spec = result?.kind === 'estimate' ? result.spec : (options.spec ?? 'any');
  const metric = result?.kind === 'distribution' ? result.metric : (options.metric ?? 'distribution');
  const subject = kind === 'distribution' ? metric : spec === 'any' ? 'any spec' : spec;
  return options.corner ? `${subject} at ${options.corner}` : subject;
}

function findings(result: RunResult): Pick<RunSummary, 'outcome' | 'verdict'> {
  if (result.kind === 'distribution') {
    const moments = `mean ${formatQuantity(result.mean)}, sigma ${formatQuantity(result.sigma)}`;
    return { outcome: result.status === 'cancelled' ? `${moments}, cancelled` : moments };
  }
  if (result.kind === 'sizing') return sizingFindings(result);
  if (result.kind === 'corners' && result.rows.length === 0) return { outcome: 'cancelled' };
  const verdict = result.status === 'cancelled' ? undefined : verdictOf(result);
  const rate =
    result.kind === 'corners'
      ? `worst ${describeCell({ spec: rateOf(result.rows[0]), corner: result.rows[0].corner })}`
      : rateOf(result);
  const caveat = result.status === 'cancelled' ? 'cancelled' : result.status === 'budget' && 'not converged';
  return { outcome: [rate, caveat, verdict].filter(Boolean).join(', '), verdict };
}

function sizingFindings({
  status,
  objective: { expression, to },
}: Sizing): Pick<RunSummary, 'outcome' | 'verdict'> {
  const words = { met: 'met', unmet: 'not met', budget: 'out of simulations', cancelled: 'cancelled' };
  const verdicts = { met: 'pass', unmet: 'fail', budget: 'undecided', cancelled: undefined } as const;
  const reached =
    to === null ? '' : expression ? `, objective ${formatQuantity(to, 4)}` : `, ${formatProbability(to)}`;
  return { outcome: words[status] + reached, verdict: verdicts[status] };
}

function rateOf({ probability, relativeError, sigma, status }: Estimate): string {
  if (status === 'bound' || relativeError === null) {
    return probability < 1 ? `below ${formatProbability(probability)}` : 'no estimate';
  }
  return formatProbability(probability) + (sigma === null ? '' : ` (${formatSigma(sigma)})`);
}

function verdictOf(result: Estimate | CornerTable): RunSummary['verdict'] {
  const verdicts = (result.kind === 'corners' ? result.rows : [result]).map(
    (row) => row.requirement?.verdict,
  );
  return (['fail', 'undecided', 'pass'] as const).find((verdict) => verdicts.includes(verdict));
}
