// Why the nominal point gives no value, in ngspice's words and at the user's line.
import { errorAt } from '../../protocol/diagnostic';
import { InputError } from '../../protocol/failure';
import { Observables } from '../../study/measurements/observables';
import type { Subject } from '../../study/measurements/specs';
import { readingsOf, type Bench } from '../bench';
import { complaintIn, placeOfComplaint } from '../complaints';
import { mayBeStale, type NominalJudgement } from './judge';
import { follow, ranToItsEnd } from '../scripts/readings';

const MOST_HINTS = 3;

export function rejection(
  { design, engine }: Bench,
  subject: Subject | undefined,
  { output, deck, script }: NominalJudgement,
): InputError {
  const readings = readingsOf(script, output);
  const [failed] = follow(script, output, () => undefined);
  const missing = failed ?? script.quantities.find((_, i) => Number.isNaN(readings[i]));
  const definedAt = new Observables(design.circuit, design.testbench).names.get(missing ?? '');
  const isWaveform = ranToItsEnd(output) && failed === undefined && !mayBeStale(output);
  const complaint = isWaveform ? '' : complaintIn(output, ranToItsEnd(output) ? missing : undefined);
  const reason = complaint
    ? `ngspice says: ${complaint.replace(/(?<![.!])$/, '.')}`
    : missing
      ? `"${missing}" must be one real number, not a waveform or a complex value, and its analysis must run.`
      : 'Its arithmetic does not come to a number.';
  const needsNative =
    engine.kind === 'embedded' && design.circuit.devices.some(({ name }) => 'an'.includes(name[0]));
  const remedy = needsNative
    ? ' The embedded ngspice has no OSDI or XSPICE models: install a native one.'
    : complaint.includes('out of interval')
      ? ' What it waits for does not happen even with no variation: lengthen the analysis, or correct the measure.'
      : '';
  const what = subject ? `gives no value for ${subject.expression}` : 'fails';
  const place = ranToItsEnd(output) ? definedAt : placeOfComplaint(output, deck);
  return new InputError([
    errorAt(
      place ?? definedAt ?? subject?.place ?? design.circuit.top.place,
      'nominal-rejected',
      `The nominal run ${what}. ${reason}${remedy}`,
    ),
    // What we left to ngspice may be why.
    ...(ranToItsEnd(output)
      ? []
      : design.circuit.doubts
          .filter(({ message }) => !message.includes('left to ngspice'))
          .slice(0, MOST_HINTS)),
  ]);
}
