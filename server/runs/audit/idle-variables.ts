// Idle devices are usual, but a parameter that is idle in every device that a line varies is a mistake.
import type { Blame } from '../../insight/blame';
import { NOMINAL } from '../../netlist/values/value';
import type { Warning } from '../../protocol/estimate';
import { Random } from '../../stats/random';
import { marginsOf } from '../../study/sample';
import type { Session } from '../session';

const MOST_TESTS = 12;
/** A few failures can give an idle variable a small share by chance. */
const SURE_SHARE = 0.1;

export async function findIdleVariables(session: Session, ranking: Blame[]): Promise<Warning[]> {
  const { study, specs, design, options } = session.plan;
  const devices = new Set(design.circuit.devices.map(({ path }) => path));
  const groups = new Map<string, number[]>();
  study.variables.forEach(({ name, place, isDeclared }, index) => {
    const key = `${place.file} ${place.line} ${devices.has(name) ? '' : name.split('.').at(-1)}`;
    if (isDeclared && !groups.get(key)?.push(index)) groups.set(key, [index]);
  });
  const blamed = new Set(ranking.filter(({ share }) => share > SURE_SHARE).map(({ index }) => index));
  const suspects = [...groups.values()]
    .filter((group) => !group.some((index) => blamed.has(index)))
    .slice(0, Math.min(MOST_TESTS, session.room));
  const random = new Random(options.seed);
  const samples = suspects.map((group) => {
    const point = new Float64Array(study.variables.length);
    for (const index of group) point[index] = (random.uniform() < 0.5 ? -1 : 1) * (2 + random.uniform());
    return session.deviationsAt(point);
  });
  const nominal = marginsOf(specs, session.nominal, NOMINAL);
  return (await session.simulateAside(samples)).flatMap((values, i) => {
    const margins = marginsOf(specs, values, samples[i]);
    if (
      !margins.every((margin, limit) => Math.abs(margin - nominal[limit]) <= 1e-12 * Math.abs(nominal[limit]))
    )
      return [];
    const { name, place } = study.variables[suspects[i][0]];
    const others = suspects[i].length > 1 ? ` and ${suspects[i].length - 1} like it` : '';
    const message = `Moving ${name}${others} by over two sigma changed nothing that is measured. Check that the model uses the parameter, and that the part is connected.`;
    return [{ code: 'idle-variable', message, place }];
  });
}
