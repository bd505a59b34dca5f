// A measurement must have digits to spare beside its spread.
import type { Warning } from '../../protocol/estimate';
import { formatQuantity } from '../../protocol/format';
import type { Judgement } from '../../simulator/checks/judge';
import type { Session } from '../session';
import { keepsVerdict, type Rate } from './room';

/** Rounding moves a limit by up to half a digit. At five sigma, this many digits to a sigma keep that under 5% of the rate. */
const LEAST_STEPS_IN_SIGMA = 50;
const WHOLE_DIGITS = 1e-13;

/** `sigmas` are the subjects' spreads. */
export function digitDoubts(
  { plan, facts }: Session,
  judgements: Judgement[],
  sigmas: number[],
  rate?: Rate,
): Warning[] {
  return plan.subjects.flatMap(({ expression, place }, s): Warning[] => {
    const step = Math.max(0, ...judgements.map(({ steps }) => steps[s]));
    // With all of a double's digits, a spread below the last one is no spread.
    const isWhole = judgements.every(({ values }) => !(step > WHOLE_DIGITS * Math.abs(values[s])));
    if (isWhole || LEAST_STEPS_IN_SIGMA * step <= sigmas[s]) return [];
    const message = `ngspice ${facts.simulator.version} gives too few digits of ${expression}: its last stands for ${formatQuantity(step, 2)}, against a spread of about ${formatQuantity(sigmas[s], 2)}, so rounding decides the result. The command "meas" keeps only 7 digits: use a .meas line, or measure the small difference itself.`;
    const hasRoom =
      rate && [1, -1].every((sign) => keepsVerdict(rate, plan.specs, (sign * step) / sigmas[s]));
    return [{ code: 'coarse-simulation', message, place, withholdsVerdict: hasRoom ? undefined : true }];
  });
}
