// Each shortcut is broken on purpose, in a way that shows only in the tail of a variable that has no slope. So the checks
// before sampling keep it, our own values never lead there, and only the challenge can tell.
import { afterEach, expect, it, vi } from 'vitest';
import { Scratch } from '../../server/simulator/engines/scratch';
import { normalTail } from '../../server/stats/normal';
import { describeWith, ngspice } from '../support/components';
import { writeNetlist } from '../support/netlists';
import { judgeFile } from '../support/runs';
import { expectAgreement } from '../support/statistics';

/** Beyond 2.5 sigma, `vk` switches on whatever `gk` drives. */
const TRIGGER =
  '.param draw={agauss(0,1,1)} once={draw}\nvk k 0 {once > 2.5 ? 1 : 0}\n*@vary r1 normal sigma=1%';
const SPEC = (condition: string) => `*@fail ${condition} max=1e-4`;
const STAGES = Array.from(
  { length: 40 },
  (_, i) => `mn${i} s${i + 1} s${i} 0 0 n\nmp${i} s${i + 1} s${i} in in p`,
);

interface Breakage {
  netlist: string;
  /** What the shortcut then does to the text that ngspice is sent. */
  spoil: (text: string) => string;
}

const BREAKAGES: Record<string, Breakage> = {
  // It takes a measure of the whole waveform for one that is over early.
  'early stop': {
    netlist: `${TRIGGER}\nv1 in 0 1\nr1 in out 1k\nr2 out 0 1k\nvp p 0 pwl(0 0 2u 0 3u 1)\nb1 0 out i=1m*v(k)*v(p)
      .tran 0.1u 20u\n.meas tran y max v(out) from=0 to=4u\n${SPEC('y > 0.6')}`,
    spoil: (text) => text.replace(/(stop when time > 0 when time > )\S+/g, '$11e-6'),
  },
  // It leaves out the analysis that matters, and the one before it is measured.
  'leaving out analyses': {
    netlist: `${TRIGGER}\nv1 in 0 dc 1 ac 1\nr1 in out 1k\nr2 out 0 1k\nvp p 0 0\nb1 0 out i=1m*v(k)*v(p)
      .control\nac dec 2 1 10\nalter vp dc=1\nop\nlet y = v(out)\n.endc\n${SPEC('y > 0.6')}`,
    spoil: (text) => (text.includes('\nac dec') ? text : text.replace(/^alter vp .*\n/gm, '')),
  },
  // It loses one alteration.
  alter: {
    netlist: `${TRIGGER}\nv1 in 0 1\nr1 in out 1k\nr2 out 0 1k\ngk 0 out k 0 1m\n.op\n${SPEC('v(out) > 0.6')}`,
    spoil: (text) => text.replace(/alter vk dc=\S+/g, 'alter vk dc=0'),
  },
  // It misreads a line.
  'the flat deck': {
    netlist: `${TRIGGER}\n.subckt leg a\nr3 a 0 {agauss(1k,1,1)}\n.ends\nv1 in 0 1\nr1 in out 1k\nx1 out leg\ngk 0 out k 0 1m
      .op\n${SPEC('v(out) > 0.6')}`,
    spoil: (text) =>
      text.startsWith('SigmaLens sample') ? text.replace(/^gk .*$/m, 'gk 0 out k 0 0') : text,
  },
  // It holds a node where it should only start from it.
  'the warm start': {
    netlist: `${TRIGGER}\nv1 in 0 1\nr1 in out 1k\nr2 out 0 1k\nvg s0 0 0.45\n${STAGES.join('\n')}
      mk out g 0 0 n w=100u l=1u\nrg k g 1k\n.model n nmos level=1 vto=0.4 kp=200u lambda=0.01\n.model p pmos level=1 vto=-0.4 kp=100u lambda=0.01
      .option noopiter\n.op\n${SPEC('v(out) < 0.4')}`,
    spoil: (text) => text.replace(/^\.nodeset v\(g\)=(\S+)$/m, 'vheld g 0 $1'),
  },
};

afterEach(() => void vi.restoreAllMocks());

describeWith([ngspice], 'a shortcut that is broken in the tail', () => {
  it.each(Object.entries(BREAKAGES))('is caught by the challenge: %s', async (_, { netlist, spoil }) => {
    const send = Scratch.prototype.with;
    vi.spyOn(Scratch.prototype, 'with').mockImplementation(function (text, use) {
      return send.call(this, spoil(text), use);
    });
    const result = await judgeFile(writeNetlist(netlist), { jobs: 2 });
    expect(result.warnings.map(({ code }) => code)).toContainEqual(
      expect.stringMatching(/^(no-shortcuts|process-per-sample|as-written)$/),
    );
    expect(result).toMatchObject({ requirement: { verdict: 'fail' }, audit: { agrees: true } });
    expectAgreement(result, normalTail(2.5), 0.01);

    // Without the simulations to start again, it is no Pass either.
    const short = await judgeFile(writeNetlist(netlist), { method: 'mc', maxSims: 300 });
    expect(short.audit.challenges.some(({ values }) => !values[0].agrees)).toBe(true);
    expect(short.requirement).toMatchObject({ verdict: 'undecided', isWithheld: true });
  });
});
