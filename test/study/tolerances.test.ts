import { expect, it } from 'vitest';
import { Random } from '../../server/stats/random';
import { normalTail } from '../../server/stats/normal';
import { variance } from '../../server/stats/summary';
import { physicalValue } from '../../server/study/variation/variables';
import { expectRate, jsonOf } from '../faults/fixtures';
import { describeWith, ngspice } from '../support/components';
import { newFolder, studyOf, writeNetlist } from '../support/netlists';
import { expectClose } from '../support/statistics';

const circuit = (options: string, limit = 9999) =>
  `i1 0 a 1\nr1 a 0 3k\n.op\n*@vary r1 ${options}\n*@fail v(a) > ${limit}`;

it.each(['normal tol=1%', 'normal tol=30'])('%s is three sigma', (options) => {
  expect(studyOf(circuit(options))).toMatchObject({
    diagnostics: [],
    variables: [{ sigma: expect.closeTo(10, 9) }],
  });
});

it.each(['normal tol=1% clip=0.5%', 'normal sigma=10 clip=15', 'normal sigma=10 clip=1.5sigma'])(
  '%s keeps parts within the clip',
  (options) => {
    const [variable] = studyOf(circuit(options)).variables;
    const values = Array.from(new Random(1).point(20_000), (z) => physicalValue(variable, z));
    expect(
      [physicalValue(variable, -40), physicalValue(variable, 0), physicalValue(variable, 40)].map((value) =>
        value.toFixed(6),
      ),
    ).toEqual(['2985.000000', '3000.000000', '3015.000000']);
    expectClose(Math.sqrt(variance(values)), variable.sigma, 3.5 / Math.sqrt(2 * values.length));
  },
);

describeWith([ngspice], 'sorted parts', () => {
  it('fail as the rest of the distribution does, also in a stored run', async () => {
    const out = newFolder();
    const rate = (normalTail(2.9) - normalTail(3)) / (1 - 2 * normalTail(3));
    await expectRate(writeNetlist(circuit('normal tol=1% clip=1%', 3029)), rate, ['--out', out]);
    const { netlist, values } = await jsonOf(['replay', out, '--sample', 'worst']);
    expect(values.spec1).toBeLessThanOrEqual(3030);
    expectClose(Number(/^r1 a 0 (\S+)/m.exec(netlist)[1]), values.spec1);
  });
});
