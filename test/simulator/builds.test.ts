// Builds, folders and settings that differ from machine to machine.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { codesOf, jsonOf, nativeVersion } from '../faults/fixtures';
import { describeWith, ngspice, program } from '../support/components';
import { estimate, newFolder, sigmalens, simulate, writeNetlist, writeProgram } from '../support/netlists';

const DIVIDER =
  'v1 in 0 1\nr1 in out 1k\n.inc lower.inc\n.op\n*@vary r* normal sigma=1%\n*@fail high: v(out) > 0.51';
const LOWER = { 'lower.inc': 'r2 out 0 1k\n' };
const QUICK = ['--method', 'mc', '--max-sims', 300, '--no-guidance'];
const core = ({ probability, status, warnings, audit }) => ({
  probability,
  status,
  codes: codesOf({ warnings }),
  audit,
});

describeWith([ngspice, program('sh')], 'any build', () => {
  const plain = async () => core(await estimate(writeNetlist(DIVIDER, LOWER), ...QUICK));

  it.each(["é ü 日本 it's", '$HOME !! a!b', 'a;b&c>d "e" `touch f` {g,h}'])(
    'works in a folder named %s',
    async (name) => {
      const folder = join(newFolder(), name);
      // ngspice expands backquotes and braces even in a variable, which is how it learns of the temporary folder.
      const temporary = join(newFolder(), name.replace(/[`{}]/g, ''));
      [folder, temporary].forEach((made) => mkdirSync(made));
      writeFileSync(join(folder, 'lower.inc'), LOWER['lower.inc']);
      writeFileSync(join(folder, `${name}.cir`), `${name}\n${DIVIDER}\n.end\n`);
      const result = await jsonOf(['estimate', join(folder, `${name}.cir`), ...QUICK], {
        env: { TMPDIR: temporary },
      });
      expect(core(result)).toEqual(await plain());
      expect([readdirSync(temporary), readdirSync(folder).length]).toEqual([[], 3]);
    },
  );

  it.each([
    'set interactive\nset moremode\nset height=2\nset width=20\nset prompt="@@done"',
    'set strict_errorhandling\nset ngdebug\nset numdgt=2\nset noglob\nset askquit',
    'set ngbehavior=ltpsa\nset num_threads=8\nset filetype=ascii\nset echo',
    'set ngbehavior=kia\noption list node opts acct\nset no_auto_gnd',
  ])('does not depend on a .spiceinit that has %j', async (settings) => {
    // Its settings change how many checks are made, so the error ends these runs, and not the budget.
    const [result, expected] = await Promise.all(
      [{ '.spiceinit': settings }, {}].map((beside) =>
        estimate(
          writeNetlist(DIVIDER.replace('0.51', '0.505'), { ...LOWER, ...beside }),
          ...QUICK,
          '--rel-error',
          0.4,
        ),
      ),
    );
    expect(result.status).toBe('converged');
    expect({ ...core(result), audit: result.audit.agrees }).toEqual({ ...core(expected), audit: true });
  });

  it('ends a hung one that a script has started', async () => {
    const hanging = writeNetlist(
      'v1 a 0 {agauss(0,1,1)}\n.control\nop\nlet y = v(a)\nwhile y > 1\nlet spin = 1\nend\n.endc\n*@fail y > 9',
    );
    const { values } = await simulate(hanging, [[2], [0.5]], {
      ngspice: writeProgram('ngspice "$@"\nexit'),
      timeout: 3,
      jobs: 1,
    });
    expect(values.flat()).toEqual([NaN, 0.5]);
  });

  it('falls back to a process for each sample, and says so', async () => {
    const deaf = writeProgram('exec ngspice "$@" </dev/null');
    const file = writeNetlist(DIVIDER, LOWER);
    const [slow, fast] = await Promise.all(
      [['--ngspice', deaf], []].map((args) =>
        estimate(file, '--max-sims', 2000, '--rel-error', 0.3, '--no-guidance', ...args),
      ),
    );
    expect([codesOf(slow), slow.status, slow.probability]).toEqual([
      ['process-per-sample'],
      'converged',
      fast.probability,
    ]);
    expect(await jsonOf(['doctor', '--ngspice', deaf])).toMatchObject({ simulator: { drive: 'batch' } });
  });
});

describeWith([ngspice, program('sh')], 'sigmalens doctor', () => {
  it('says which ngspice it found, how it is driven and what works', async () => {
    const file = writeNetlist(DIVIDER, { '.spiceinit': 'shell true\n' });
    const { stdout, exitCode } = await sigmalens(['doctor', file]);
    expect(exitCode).toBe(0);
    expect(stdout).toMatch(
      new RegExp(
        `ngspice: +${nativeVersion}, native, /.*\nDriven: +as a long-lived worker\n.spiceinit: .*case-`,
      ),
    );
    expect(stdout).toMatch(/^yes +XSPICE/m);
    expect(stdout).toMatch(nativeVersion >= 42 ? /^yes +KLU/m : /^no +KLU/m);
    expect(stdout).toMatch(/^no +.spiceinit, line 1 +"shell" is left out/m);
  });

  it("exits 3 with a broken one's own words", async () => {
    const broken = writeProgram('[ "$1" = -v ] && echo ngspice-44 || echo "libfftw3.so.3 is missing" >&2');
    expect(await sigmalens(['doctor', '--ngspice', broken])).toMatchObject({
      exitCode: 3,
      stdout: expect.stringMatching(/no +Simulation[^]*libfftw3/),
    });
  });
});
