// Rates that the simulator's step or tolerances decide.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { normalTail } from '../../server/stats/normal';
import { withLongestStep } from '../../server/study/control/refinement';
import { COARSE_RC } from '../problems/circuits';
import { describeWith, ngspice, shared, sharedCases } from '../support/components';
import { estimate, writeNetlist } from '../support/netlists';
import { expectAgreement } from '../support/statistics';

const coarseness = ({ warnings }) => warnings.find(({ code }) => code === 'coarse-simulation');

/** Estimates again with the warning's own cure. */
function cured(file: string, { cure }) {
  const lines = readFileSync(file, 'utf8').split('\n');
  for (const { place, text } of cure.replaced) lines[place.line - 1] = text;
  // A cure replaces the whole statement.
  for (const { place } of cure.replaced) if (lines[place.line].startsWith('+')) lines[place.line] = '';
  writeFileSync(file, lines.join('\n').replace(/^\.end$/m, [...cure.added, '.end'].join('\n')));
  return estimate(file, '--no-guidance');
}

describe('a transient with its longest step set', () => {
  it.each([
    ['.tran 1n 1u', '.tran 1n 1u 0 2p'],
    ['tran 1n 1u 10n 1n UIC', 'tran 1n 1u 10n 2p UIC'],
    [".tran {t / 10} 'stop * 2' uic", ".tran {t / 10} 'stop * 2' 0 2p uic"],
  ])('%s', (line, refined) => expect(withLongestStep(line, '2p')).toBe(refined));
});

describeWith([ngspice], 'a coarse simulation', () => {
  it.each([
    ['a line', COARSE_RC],
    ['a continued line', COARSE_RC.replace(/ 5u ;.*/, ' $ printed\n+ 5u')],
    ['a command', COARSE_RC.replace(/\.tran (.*) ;.*\n\.(meas.*)/, '.control\ntran $1\n$2\n.endc')],
  ])('by the step of %s gives no verdict, and its cure gives the closed form', async (_, text) => {
    // The coarse rate is 5e-3, and so on the other side of this.
    const file = writeNetlist(text.replace('max=0.1', 'max=1e-4'));
    const coarse = await estimate(file, '--no-guidance');
    expect(coarse).toMatchObject({
      status: 'budget',
      exitCode: 1,
      requirement: { verdict: 'undecided', isWithheld: true },
    });
    expect(coarse.interval[1]).toBeLessThan(0.1);
    expect(coarseness(coarse).message).toMatch(/times (lower|higher).*tran 100n 5u 0 /);

    const fine = await cured(file, coarseness(coarse));
    expect(fine).toMatchObject({ status: 'converged', warnings: [], requirement: { verdict: 'pass' } });
    // What the check tolerates of the step remains.
    expectAgreement(fine, normalTail(4.5), 0.1);
  });

  it('is still a Pass where the coarse and the fine rate both pass with room', async () => {
    const coarse = await estimate(writeNetlist(COARSE_RC), '--no-guidance');
    expect(coarse).toMatchObject({ status: 'budget', exitCode: 0, requirement: { verdict: 'pass' } });
    expect(coarseness(coarse).message).toMatch(/times lower/);
  });

  it.each([
    ['the limit that fails', 'delay < 693.3n'],
    ['another limit than the one that fails', 'delay outside 693.5n 694.62n'],
  ])('gives no Pass where the finer one breaks %s', async (_, spec) => {
    const isOther = spec.includes('outside');
    const text = COARSE_RC.replace(/delay > .*/, `${spec} max=0.01`).replace(
      '0.05%',
      isOther ? '0.01%' : '0.05%',
    );
    const coarse = await estimate(writeNetlist(text), '--no-guidance');
    expect(coarse.interval[1]).toBeLessThan(0.01);
    expect(coarse.requirement).toMatchObject({ verdict: 'undecided', isWithheld: true });
    const fine = await cured(coarse.netlist, coarseness(coarse));
    expect(fine.requirement.verdict).toBe('fail');
  });

  it('by its tolerances is told to tighten them', async () => {
    const file = writeNetlist(`v1 a 0 5\nr1 a b 1k\nd1 b 0 d\n.model d d\n.option reltol=0.1 vntol=10m\n.op
      *@vary r1 normal sigma=0.1%\n*@fail v(b) < 0.69277`);
    const coarse = await estimate(file, '--no-guidance', '--until', 'error');
    expect(coarseness(coarse).message).toMatch(/tolerances decide.*\.option reltol=/);
    expect(await cured(file, coarseness(coarse))).toMatchObject({ status: 'converged', warnings: [] });
  });

  it('is checked within --max-sims', async () => {
    const { simulations, warnings } = await estimate(writeNetlist(COARSE_RC), '--max-sims', 200);
    expect(simulations).toBeLessThanOrEqual(200);
    expect(coarseness({ warnings })).toBeDefined();
  });
});

describeWith([sharedCases, ngspice], 'a ring oscillator at an everyday step', () => {
  it('is hundreds of times off, and says so', async () => {
    const { message } = coarseness(await estimate(join(shared, 'cases/hard/ring.cir'), '--no-guidance'));
    const factor = Number(/(\d+) times lower/.exec(message)[1]);
    expect(Math.abs(Math.log(factor / 490))).toBeLessThan(1);
  });
});
