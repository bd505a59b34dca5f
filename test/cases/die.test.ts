import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeWith, ngspice, root, shared, sharedCases } from '../support/components';
import { describeOnBothEngines, estimate, simulate, studyOf, writeNetlist } from '../support/netlists';
import { expectAgreement, expectClose } from '../support/statistics';

const LEGS = 'i1 0 a 1\ni2 0 b 1\nr1 a 0 {1+width}\nr2 b 0 {2+width}\n.op\n*@fail v(a) + v(b) > 99';
const WIDTH = '.param width={agauss(0,0.1,1)}';

describe('*@global', () => {
  it('makes one variable of the uses, with the name and the distribution of its line', () => {
    const { variables, diagnostics } = studyOf(`.param width={aunif(0,0.3)}\n${LEGS}\n*@global param:wid*`);
    expect(variables).toMatchObject([{ name: 'param:width', distribution: 'uniform', isDieWide: true }]);
    expect(diagnostics).toEqual([]);
  });

  it('can be held', () => {
    const { variables } = studyOf(
      `${WIDTH}\n${LEGS}\n*@vary i1 normal sigma=1%\n*@global param:width\n*@hold param:width`,
    );
    expect(variables.map(({ name }) => name)).toEqual(['i1']);
  });

  it.each([
    ['*@global param:widht', /Did you mean.*param:width/],
    ['*@global width', /param:width/],
    ['*@global', /Name what/],
    [
      '*@global param:*\n.subckt s a\n.param own={agauss(0,1,1)}\nr1 a 0 {9+own}\n.ends\nx1 a s',
      /subcircuit "s" draws/,
    ],
  ])('refuses %j at its line', (lines, message) => {
    const errors = studyOf(`${lines}\n${WIDTH}\n${LEGS}`).diagnostics.filter(
      ({ severity }) => severity === 'error',
    );
    expect(errors).toMatchObject([{ line: 2, message: expect.stringMatching(message) }]);
  });

  it('is refused in an included file', () => {
    const { diagnostics } = studyOf(`.include a.inc\n${LEGS}`, { 'a.inc': `${WIDTH}\n*@global param:width` });
    expect(diagnostics).toContainEqual(expect.objectContaining({ code: 'bad-annotation', line: 2 }));
  });
});

describeWith([ngspice], 'a die-wide parameter', () => {
  it('gives the rate of a process term that two legs share', async () =>
    expectAgreement(await estimate(join(root, 'test/cases/die/global.cir')), 3.167e-5));

  it("follows a corner's section", async () => {
    const library = `.lib tt\n${WIDTH}\n.endl\n.lib wide\n.param width={agauss(0.5,0.2,1)}\n.endl`;
    const file = writeNetlist(`.lib p.lib tt\n${LEGS}\n*@global param:width\n*@corner wide: lib=wide`, {
      'p.lib': library,
    });
    expectClose((await simulate(file, [[2]], { corner: 'wide' })).values[0][0], 3 + 2 * 0.9);
  });
});

describeOnBothEngines('a die-wide parameter', (engine) => {
  it('has one value in a behavioural source and in another formula', async () => {
    const file = writeNetlist(
      `${WIDTH}\n.param both={width+agauss(0,1,1)}\nv1 a 0 {both}\nb1 b 0 v=10*width+v(a)\n.op\n*@fail v(b) > 99\n*@global param:width param:both`,
    );
    expectClose((await simulate(file, [[1, 1]], engine)).values[0][0], 2.1);
  });
});

describeWith([sharedCases, ngspice], 'the process variation of real PDKs', () => {
  const pair = (library: string, device: string, gate: number) =>
    `.lib ${shared}/models/${library}\nvg g 0 ${gate}\nva a 0 1\nvb b 0 1\nx1 a g 0 0 ${device}\nx2 b g 0 0 ${device}\n.op`;

  it.each([
    [
      'sw_*',
      pair(
        'sky130_combined/combined_models/continuous/sky130.lib.spice mc',
        'sky130_fd_pr__nfet_01v8 w=1 l=1',
        0.9,
      ),
    ],
    [
      'mc_vbic_*',
      pair('ihp-sg13g2/libs.tech/ngspice/models/cornerHBT.lib hbt_typ_stat', 'npn13g2 nx=1', 0.8),
    ],
  ])('moves two devices alike, as plain ngspice does with %s set', async (pattern, circuit) => {
    const annotated = `${circuit}\n*@global param:${pattern}\n*@fail a: i(va) > 1\n*@fail b: i(vb) > 1`;
    const { variables } = studyOf(annotated);
    const { values, nominal } = await simulate(writeNetlist(annotated), [variables.map(() => 2)]);
    const settings = variables.map(
      ({ name, nominal, sigma }) =>
        `.param ${name.slice('param:'.length)}={${nominal + 2 * sigma}+0*agauss(0,1,1)}`,
    );
    const plain = writeNetlist(`${circuit}\n${settings.join('\n')}\n.control\nop\nprint i(va)\n.endc`);
    const expected = Number(
      /^i\(va\) = (\S+)/m.exec(
        execFileSync('ngspice', ['-b', plain], { encoding: 'utf8', stdio: 'pipe' }),
      )[1],
    );
    for (const value of values[0]) expectClose(value, expected, 1e-4);
    expect(Math.abs(expected / nominal[0] - 1)).toBeGreaterThan(1e-3);
  });
});
