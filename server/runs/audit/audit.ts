// After sampling: plain ngspice must measure what we did where the result hangs on it, and where we have not looked.
import type { Audit } from '../../protocol/audit';
import type { Warning } from '../../protocol/estimate';
import { MOST_AUDITED, MOST_CHALLENGES, REFINED_SAMPLES } from '../../simulator/checks/before-sampling';
import { describeFallback, usedFallback } from '../../simulator/checks/fallback';
import type { Judgement } from '../../simulator/checks/judge';
import { describeSuspect } from '../../simulator/checks/notices';
import type { Dispute } from '../../simulator/simulator';
import { suspectOfLeak, suspectOfReading } from '../../simulator/checks/suspects';
import { sigmaOf } from '../../stats/normal';
import { distanceToLimit } from '../../study/sample';
import type { Session } from '../session';
import { checkArrival } from './arrival/arrival';
import { challenge, type Challenged } from './challenge';
import { chooseSamples } from './chosen-samples';
import { compare, type Comparison } from './comparison';
import { digitDoubts } from './rounding';
import { mayPass, NOT_AUDITED, type Rate } from './room';

export interface Audited {
  audit: Audit;
  /** With any of these, the run is not converged. */
  doubts: Warning[];
  /** What is worth knowing, and no doubt. */
  remarks: Warning[];
  /** The names of the specs that nothing moves. */
  unmoved: string[];
  /** By subject: the standard deviation of what the run measured. */
  spreads: number[];
}

/** What an estimate found, which says where to look and how closely. */
export interface Focus extends Rate {
  /** A sample of each region of failure, the largest first. */
  likeliest: number[];
}

/** Of the measurement's sigma. At five sigma, a shift of this size moves the rate by a tenth. */
const TOLERATED_SHIFT = 0.02;
/** Of the distance to the limit, where a sample is far from it. */
const TOLERATED_OF_MARGIN = 1e-3;
/** To read the variables and settings back. */
const FOR_ARRIVAL = 1;
/** Two opposite points, each simulated by us and by the judge. */
const FOR_PAIR = 4;
/** A failure and a near pass. */
const LEAST_AUDITED = 2;
/** The nominal point and one sample. */
const LEAST_REFINED = 2;

/**
 * Undefined if the run is cancelled first, or if a difference has made it start again. An estimate has a `focus`, and
 * only an estimate starts again.
 */
export async function auditSamples(session: Session, focus?: Focus): Promise<Audited | undefined> {
  const { plan, nominal, hooks } = session;
  session.phase = 'Checking samples against plain ngspice';
  session.tell();
  const { chosen: ranked, spreads } = chooseSamples(session, focus?.likeliest ?? []);
  const {
    comparisons: challenges = [],
    unmoved = [],
    unsettled: farOut,
  } = focus ? await challengeIn(session, focus, spreads) : {};
  const isPass = focus !== undefined && mayPass(focus, plan.specs);
  const spare = session.room - FOR_ARRIVAL - (isPass ? LEAST_REFINED : 0);
  const chosen = ranked.slice(0, Math.min(MOST_AUDITED, session.room, Math.max(1, spare)));
  const samples = chosen.map(({ entry }) => session.deviationsAt(entry.normals));
  const judgements = await session.judge(samples);
  if (hooks.signal?.aborted) return undefined;

  const sigmasToLimit = focus && focus.probability < 1 ? sigmaOf(focus.probability) : 0;
  // The sigma that a measurement would need for its limit to account for the whole rate.
  const atLimit = plan.subjects.map((subject, s) =>
    sigmasToLimit > 1 ? distanceToLimit(subject, nominal[s]) / sigmasToLimit : spreads[s],
  );
  const allowedIn = ({ values }: Judgement): number[] =>
    plan.subjects.map((subject, s) => {
      const margin = distanceToLimit(subject, values[s]);
      return Math.max(
        TOLERATED_SHIFT * Math.min(spreads[s], atLimit[s]),
        focus && Number.isFinite(margin) ? TOLERATED_OF_MARGIN * margin : 0,
      );
    });
  const compared = chosen.map(({ entry }, i) =>
    compare(samples[i], entry.values, judgements[i], {
      where: `In sample ${entry.sample}`,
      subjects: plan.subjects,
      allowed: allowedIn(judgements[i]),
    }),
  );
  const dispute = [...compared, ...challenges].find((own) => own.dispute)?.dispute;
  if (dispute && focus && (await session.startAgain(dispute))) return undefined;

  const isUnchecked = (compared.length === 0 && ranked.length > 0) || (isPass && challenges.length === 0);
  const arrival = await checkArrival(session);
  if (hooks.signal?.aborted) return undefined;
  const unsettled = [arrival.judged, ...judgements, farOut].find(
    (own) => own && usedFallback(own.output, plan.design),
  );
  const lost = arrival.warnings.filter(({ withholdsVerdict }) => withholdsVerdict);
  const valuesOf = ({ values }: Comparison): Pick<Comparison, 'values'> => ({ values });
  return {
    audit: {
      agrees: compared.length > 0 && !dispute,
      ...session.manner,
      samples: chosen.map(({ entry, role }, i) => ({ sample: entry.sample, role, ...valuesOf(compared[i]) })),
      challenges: focus && challenges.map(valuesOf),
      arrived: arrival.shown,
    },
    doubts: [
      ...(dispute ? [describeDispute(session, dispute)] : []),
      ...(isUnchecked ? [NOT_AUDITED] : []),
      ...lost.filter(({ code }) => !isUnchecked || code !== NOT_AUDITED.code),
      ...(unsettled ? [describeFallback(unsettled.output, plan.design)] : []),
      ...digitDoubts(session, judgements, atLimit, focus),
    ],
    remarks: [...arrival.warnings.filter((own) => !lost.includes(own)), ...describeUnmoved(session, unmoved)],
    unmoved,
    spreads,
  };
}

/** A Pass must be challenged. Any other rate is, with what the other checks leave. */
function challengeIn(session: Session, focus: Focus, spreads: number[]): Promise<Challenged> {
  const isPass = mayPass(focus, session.plan.specs);
  const kept = FOR_ARRIVAL + (isPass ? LEAST_AUDITED + LEAST_REFINED : MOST_AUDITED + REFINED_SAMPLES);
  const pairs = Math.max(0, Math.min(MOST_CHALLENGES / 2, Math.floor((session.room - kept) / FOR_PAIR)));
  return challenge(session, { pairs, rate: focus.probability, spreads });
}

function describeDispute({ plan: { design }, manner }: Session, { sample, difference }: Dispute): Warning {
  const isUnsteady = manner.form === 'written' && design.testbench.own.length > 0;
  const suspect = isUnsteady ? suspectOfLeak(design) : suspectOfReading(design, sample);
  const message = `${difference} The result cannot be trusted. ${describeSuspect(suspect)}`;
  return { code: 'audit-mismatch', message, place: suspect.place, withholdsVerdict: true };
}

function describeUnmoved({ plan }: Session, names: string[]): Warning[] {
  return plan.specs
    .filter(({ name }) => names.includes(name))
    .map(({ name, expression, place }) => ({
      code: 'unmoved-spec',
      message: `Nothing moves spec "${name}": ${expression} keeps its nominal value with every variable far out. Check that it measures what varies.`,
      place,
    }));
}
