import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { suggestTunes } from '../../server/lsp/fixes/suggested-tunes';
import { Sources } from '../../server/netlist/text/sources';
import { loadStudy } from '../../server/study/load';
import { writeNetlist } from '../support/netlists';

const MOS = '.model n nmos level=54\n*@vary **.m*.delvto normal sigma={3n/sqrt(w*l)}';

/** The lines for these groups, which are taken to be the leading ones. */
function proposed(circuit: string, ...groups: string[][]) {
  const file = writeNetlist(`${circuit}\n.op\n*@fail v(a) > 1 max=1e-6`);
  const netlist = { file, lines: readFileSync(file, 'utf8').split('\n'), study: loadStudy(file) };
  const remedies = [
    ...groups.map((devices) => ({ devices })),
    { devices: groups.flat(), isCombination: true },
  ];
  return suggestTunes(netlist, remedies, new Sources());
}

it("leaves a mirror's widths in their ratio, and tunes a size by its .param", () => {
  const circuit = `${MOS}\n.param wp=4u\nm1 a a 0 0 n w=1u l=2u\nm2 b a 0 0 n w=3u l=2u\nm3 c b 0 0 n w={wp} l=150n m=2`;
  expect(proposed(circuit, ['m1', 'm2'], ['m3'])).toEqual([
    '*@tune l_m1: m1.l m2.l 2u 20u step=100n',
    '*@tune w_m3: param:wp 4u 40u step=100n',
    '*@tune l_m3: m3.l 150n 1.5u step=10n',
    '*@minimize 4u*l_m1 + 2*w_m3*l_m3',
  ]);
});

it('names one line in many instances by a pattern', () => {
  const cells = [0, 1, 2, 3, 4].map((i) => `xc${i}`);
  const circuit = `${MOS}\n.subckt cell a\nm1 a a 0 0 n w=1u l=1u\nr1 a 0 1k\n.ends\n${cells.map((name) => `${name} a cell`).join('\n')}`;
  expect(
    proposed(
      circuit,
      cells.map((name) => `${name}.m1`),
    )[0],
  ).toBe('*@tune w_m1: xc*.m1.w 1u 10u step=100n');
});

it('tunes parts apart, and leaves out one that cannot be', () => {
  const circuit = 'r1 a b 1k\nr2 b 0 1k\nr3 a 0 {agauss(1k,10,1)}\n*@vary r1 r2 normal sigma=1%';
  expect(proposed(circuit, ['r1', 'r2'], ['r3'])).toEqual(['*@tune r1: r1 500 2k', '*@tune r2: r2 500 2k']);
});
