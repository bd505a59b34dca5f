// Idle devices are usual, but a parameter that is idle in every device that a line varies is a mistake.
import type { Margins, Point } from '../../estimators/problem';
import type { Blame } from '../../insight/blame';
import { NOMINAL } from '../../netlist/values/value';
import type { Warning } from '../../protocol/estimate';
import { Random } from '../../stats/random';
import { plus, scaled } from '../../stats/vectors';
import { marginsOf } from '../../study/sample';
import type { Session } from '../session';

const MOST_TESTS = 12;
/** A few failures can give an idle variable a small share by chance. */
const SURE_SHARE = 0.1;
const WITHIN_FAILURE = 1.03;

/** `failure` is the likeliest one, if that is known. */
export async function findIdleVariables(
  session: Session,
  ranking: Blame[],
  failure?: Point,
): Promise<Warning[]> {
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
  const moves = suspects.map((group) => {
    const point = new Float64Array(study.variables.length);
    for (const index of group) point[index] = (random.uniform() < 0.5 ? -1 : 1) * (2 + random.uniform());
    return point;
  });
  async function marginsAt(points: Point[]): Promise<Margins[]> {
    const samples = points.map((point) => session.deviationsAt(point));
    return (await session.simulateAside(samples)).map((values, i) => marginsOf(specs, values, samples[i]));
  }
  const nominal = marginsOf(specs, session.nominal, NOMINAL);
  const atNominal = await marginsAt(moves);
  const idle = [...atNominal.keys()].filter((i) => isSame(atNominal[i], nominal));

  // A variable that helps to cause a dead state does nothing until that is near.
  const within = failure && session.room >= 2 * idle.length ? scaled(failure, WITHIN_FAILURE) : undefined;
  const beside = within
    ? await marginsAt(idle.flatMap((i) => [-1, 1].map((side) => plus(within, moves[i], side))))
    : [];
  return idle
    .filter((_, k) => !beside[2 * k + 1] || isSame(beside[2 * k], beside[2 * k + 1]))
    .map((i) => {
      const { name, place } = study.variables[suspects[i][0]];
      const others = suspects[i].length > 1 ? ` and ${suspects[i].length - 1} like it` : '';
      const message = `Moving ${name}${others} by over two sigma changed nothing that is measured. Check that the model uses the parameter, and that the part is connected.`;
      return { code: 'idle-variable', message, place };
    });
}

function isSame(margins: Margins, others: Margins): boolean {
  return margins.every(
    (margin, limit) => margin === others[limit] || Math.abs(margin / others[limit] - 1) <= 1e-12,
  );
}
