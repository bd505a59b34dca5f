// After sampling: plain ngspice must measure what we did where the result hangs on it, and with digits to spare.
import type { Audit, AuditedSample } from '../../protocol/audit';
import type { Warning } from '../../protocol/estimate';
import { formatQuantity } from '../../protocol/format';
import { MOST_AUDITED } from '../../simulator/checks/before-sampling';
import { isSameMeasurement, type Judgement } from '../../simulator/checks/judge';
import { describeDifference, describeSuspect } from '../../simulator/checks/notices';
import type { Dispute } from '../../simulator/simulator';
import { suspectOfLeak, suspectOfReading } from '../../simulator/checks/suspects';
import { sigmaOf } from '../../stats/normal';
import { distanceToLimit } from '../../study/sample';
import type { Session } from '../session';
import { chooseSamples, type Chosen } from './chosen-samples';

export interface Audited {
  audit: Audit;
  /** With any of these, the run is not converged. */
  doubts: Warning[];
  /** About the first sample that differs. */
  dispute?: Dispute;
}

/** What an estimate found, which says where to look and how closely. */
export interface Focus {
  probability: number;
  /** A sample of each region of failure, the largest first. */
  likeliest: number[];
}

/** Of the measurement's sigma. At five sigma, a shift of this size moves the rate by a tenth. */
const TOLERATED_SHIFT = 0.02;
/** Of the distance to the limit, where a sample is far from it. */
const TOLERATED_OF_MARGIN = 1e-3;
/** Rounding moves a limit by up to half a digit. At five sigma, this many digits to a sigma keep that under 5% of the rate. */
const LEAST_STEPS_IN_SIGMA = 50;
const WHOLE_DIGITS = 1e-13;

/** Undefined if the run is cancelled first. */
export async function auditSamples(session: Session, focus?: Focus): Promise<Audited | undefined> {
  const { plan, nominal } = session;
  session.phase = 'Checking samples against plain ngspice';
  session.tell();
  const { chosen: ranked, spreads } = chooseSamples(session, focus?.likeliest ?? []);
  const chosen = ranked.slice(0, Math.min(MOST_AUDITED, session.room));
  const samples = chosen.map(({ entry }) => session.deviationsAt(entry.normals));
  const judgements = await session.judge(samples);
  if (session.hooks.signal?.aborted) return undefined;

  const sigmasToLimit = focus && focus.probability < 1 ? sigmaOf(focus.probability) : 0;
  // The sigma that a measurement would need for its limit to account for the whole rate.
  const atLimit = plan.subjects.map((subject, s) =>
    sigmasToLimit > 1 ? distanceToLimit(subject, nominal[s]) / sigmasToLimit : spreads[s],
  );
  const toleranceOf = (judged: Judgement, s: number): number => {
    const margin = distanceToLimit(plan.subjects[s], judged.values[s]);
    const allowed = Math.max(
      TOLERATED_SHIFT * Math.min(spreads[s], atLimit[s]),
      focus && Number.isFinite(margin) ? TOLERATED_OF_MARGIN * margin : 0,
    );
    return Number(
      (1.01 * (allowed + judged.steps[s] + (1e-12 * Math.abs(judged.values[s]) || 0))).toPrecision(2),
    );
  };
  const agreesWith = (judged: Judgement, values: number[], s: number): boolean =>
    isSameMeasurement(judged, s, values[s], toleranceOf(judged, s));
  const compare = ({ entry, role }: Chosen, judged: Judgement): AuditedSample => ({
    sample: entry.sample,
    role,
    values: plan.subjects.map(({ name }, s) => ({
      name,
      sigmalens: orNull(entry.values[s]),
      ngspice: orNull(judged.values[s]),
      tolerance: toleranceOf(judged, s),
      agrees: agreesWith(judged, entry.values, s),
    })),
  });
  const compared = chosen.map((choice, i) => compare(choice, judgements[i]));
  const differing = compared.findIndex(({ values }) => values.some(({ agrees }) => !agrees));
  const audit: Audit = {
    agrees: compared.length > 0 && differing < 0,
    ...session.manner,
    samples: compared,
  };
  const doubts = [
    ...(compared.length === 0 && ranked.length > 0 ? [NOT_AUDITED] : []),
    ...digitDoubts(session, judgements, atLimit),
  ];
  if (differing < 0) return { audit, doubts };

  const [{ entry }, judged, sample] = [chosen[differing], judgements[differing], samples[differing]];
  const s = compared[differing].values.findIndex(({ agrees }) => !agrees);
  const difference = describeDifference(
    `In sample ${entry.sample}`,
    plan.subjects[s].expression,
    judged.values[s],
    entry.values[s],
  );
  const isUnsteady = audit.form === 'written' && plan.design.testbench.own.length > 0;
  const suspect = isUnsteady ? suspectOfLeak(plan.design) : suspectOfReading(plan.design, sample);
  const message = `${difference} The result cannot be trusted. ${describeSuspect(suspect)}`;
  return {
    audit,
    doubts: [{ code: 'audit-mismatch', message, place: suspect.place }, ...doubts],
    dispute: {
      sample,
      difference,
      agrees: (values) => values.every((_, i) => agreesWith(judged, values, i)),
    },
  };
}

const NOT_AUDITED: Warning = {
  code: 'not-audited',
  message: 'No simulation was left to check the samples against plain ngspice. Raise --max-sims.',
};

function digitDoubts({ plan, facts }: Session, judgements: Judgement[], sigmas: number[]): Warning[] {
  return plan.subjects.flatMap(({ expression, place }, s) => {
    const step = Math.max(0, ...judgements.map(({ steps }) => steps[s]));
    // With all of a double's digits, a spread below the last one is no spread.
    const isWhole = judgements.every(({ values }) => !(step > WHOLE_DIGITS * Math.abs(values[s])));
    if (isWhole || LEAST_STEPS_IN_SIGMA * step <= sigmas[s]) return [];
    const message = `ngspice ${facts.simulator.version} gives too few digits of ${expression}: its last stands for ${formatQuantity(step, 2)}, against a spread of about ${formatQuantity(sigmas[s], 2)}, so rounding decides the result. The command "meas" keeps only 7 digits: use a .meas line, or measure the small difference itself.`;
    return [{ code: 'coarse-simulation', message, place }];
  });
}

function orNull(value: number): number | null {
  return Number.isNaN(value) ? null : value;
}
