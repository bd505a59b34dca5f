// Where to look first when our simulation of a sample is not plain ngspice's.
import type { Device } from '../../netlist/circuit';
import { placeOf } from '../../netlist/text/statements';
import { drawsOf, isDeferred, type Deviations, type Draw } from '../../netlist/values/value';
import type { Place } from '../../protocol/diagnostic';
import { CIRCUIT_CHANGES, OPENERS, SETTERS } from '../../study/control/commands';
import type { Design } from '../../study/study';

export interface Suspect {
  place: Place;
  /** Why it is suspected, to follow its file and line. */
  reason: string;
}

/** For a sample that measures otherwise in a used ngspice than in a new one. */
export function suspectOfLeak({ testbench, circuit }: Design): Suspect {
  const lasting = testbench.own.find(
    ({ keyword }) => SETTERS.has(keyword) || /^(define|fourier|shell)$/.test(keyword),
  );
  const command = lasting ?? testbench.own.find(({ keyword }) => keyword === 'let');
  return command
    ? { place: placeOf(command), reason: `whose "${command.keyword}" may outlast its sample` }
    : { place: circuit.top.place, reason: 'whose models may keep something from one sample to the next' };
}

/** For a sample that measures otherwise in our form of the circuit than in the user's. */
export function suspectOfReading({ circuit, testbench, draws }: Design, sample: Deviations): Suspect {
  const program = testbench.own.find(({ text }) => /^shell\b|`/.test(text));
  if (program) return { place: placeOf(program), reason: 'whose program may not give the same twice' };

  const reach = (moved: Draw[]): number =>
    moved.reduce((most, draw) => Math.max(most, Math.abs(sample(draw))), 0);
  const reachOf = ({ fields }: Device): number => reach(fields.flatMap(({ value = 0 }) => drawsOf(value)));
  const behavioural = circuit.devices
    .filter(({ name, fields }) => name[0] === 'b' || fields.some(({ value = 0 }) => isDeferred(value)))
    .sort((a, b) => reachOf(b) - reachOf(a));
  if (behavioural.length > 0)
    return {
      place: behavioural[0].place,
      reason: `whose expression ngspice evaluates for ${behavioural[0].path}`,
    };

  const command = testbench.own.find(({ keyword }) => CIRCUIT_CHANGES.has(keyword) || OPENERS.has(keyword));
  if (command)
    return { place: placeOf(command), reason: `whose "${command.keyword}" changes what is simulated` };
  const furthest = draws.reduce<Draw | undefined>(
    (a, b) => (a && reach([a]) >= reach([b]) ? a : b),
    undefined,
  );
  return furthest && reach([furthest]) > 0
    ? {
        place: furthest.site.place,
        reason: `where ${furthest.site.name} varies, which is furthest from nominal`,
      }
    : {
        place: circuit.top.place,
        reason: 'where a .param may be read otherwise: put each in braces, one to a line',
      };
}
