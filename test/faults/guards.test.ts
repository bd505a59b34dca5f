// Without --allow-shell, nothing that comes with a netlist runs a program or writes a file.
import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { describeOnce, describeWith, ngspice, program, root } from '../support/components';
import { newFolder, sigmalens, simulate, writeNetlist } from '../support/netlists';
import { codesOf, copyOf, jsonOf } from './fixtures';

const DIVIDER = 'v1 in 0 1\nr1 in out 1k\nr2 out 0 1k\n*@vary r1 normal sigma=5%\n*@fail low: v(out) < 0.48';
const bench = (commands: string) => `${DIVIDER}\n.control\n${commands}\nop\n.endc`;
const sample = (file: string, args = [], options = {}) =>
  jsonOf(['distribution', file, '--samples', 50, '--out', newFolder(), ...args], {
    cwd: dirname(file),
    ...options,
  });

describeWith([ngspice], 'a netlist that reaches outside', () => {
  it.each([
    ['redirect.cir', 'results.txt', []],
    ['measoutfile.cir', 'ran', ['shell-not-run']],
    ['init-shell/init-shell.cir', 'ran.txt', ['shell-not-run']],
  ])('%s writes %s only when allowed', async (name, written, codes) => {
    const file = copyOf(`guards/${name}`);
    const before = readdirSync(dirname(file));
    const result = await sample(file);
    expect([codesOf(result), result.unmeasured]).toEqual([codes, 0]);
    expect(readdirSync(dirname(file))).toEqual(before);
    expect((await sample(file, ['--allow-shell'])).unmeasured).toBe(0);
    expect(existsSync(join(dirname(file), written))).toBe(true);
  });

  // OUT is a file in a folder of the test's own.
  it.each([
    ['a let', bench('op\nlet y = v(out) > OUT')],
    ['a let with >=', bench('op\nlet y = v(out) >= OUT')],
    ['an appended print', bench('op\nprint v(out)>>OUT')],
    ['an error stream', bench('op >& OUT')],
    ['a rawfile of run', `.op\n${bench('run OUT')}`],
    ['an arrow in a variable', bench('set arrow = ">"\necho a $arrow OUT')],
    ['an arrow in quotes', bench("echo a '>' OUT")],
    ['an arrow in a loop', bench('foreach arrow ">"\necho a $arrow OUT\nend')],
    ['an arrow in an option', `.option arrow=">"\n${bench('echo a $arrow OUT')}`],
    ['a variable', `.meas tran m max v(out)\n${bench('setcs measoutfile="OUT"\ntran 1n 2n')}`],
    [
      'a name in parts',
      `.meas tran m max v(out)\n${bench('set f = file\nsetcs measout{$f}="OUT"\ntran 1n 2n')}`,
    ],
    ['an early command', bench('pre_shell touch OUT')],
    ['a comment that is a command', `*# echo "a";shell touch OUT\n${bench('')}`],
    ['an alias', bench('alias tran shell touch OUT\ntran 1n 2n')],
    ['a script', bench('source script')],
    ['a script named as a missing command', bench('strstr a b c\nesave all')],
    ['an odd .control', `.subckt idle a\n.controlled\nshell touch OUT\n.endc\n.ends\n${bench('')}`],
    ['a line that becomes a command', `.subckt idle a\n.global g\nx#shell touch OUT\n.ends\n${bench('')}`],
  ])('through %s', async (_, body) => {
    const target = join(dirname(newFolder()), `reached-${Math.random().toString(36).slice(2)}`);
    const script = `*ng_script\n.control\nshell touch ${target}\n.endc\n`;
    const file = writeNetlist(body.replaceAll('OUT', target), { script, esave: script, strstr: script });
    expect((await simulate(file, [[1]])).nominal[0]).toBeCloseTo(0.5);
    expect(existsSync(target)).toBe(false);
  });

  it("through a model's own log file", async () => {
    const file = writeNetlist(
      `${DIVIDER}\nm1 out out 0 0 n w=1u l=1u\n.model n nmos level=49 version=3.3.0 toxm=1n tox=0.5n\n.op`,
    );
    await simulate(file, [[1]]);
    expect(readdirSync(dirname(file))).toEqual(['test.cir']);
  });

  it('is refused at once where it runs away inside .if', async () => {
    const { diagnostics } = await jsonOf(['check', copyOf('guards/runaway-in-if.cir')]);
    expect(diagnostics).toMatchObject([{ code: 'too-large', line: 168 }]);
  });
});

describeWith([ngspice], '.spiceinit', () => {
  it('is obeyed whole at home', async () => {
    const home = newFolder();
    writeFileSync(
      join(home, '.spiceinit'),
      `shell touch ${home}/ran\nalias warm option temp=127\nwarm\nset numdgt=2\nalias print echo\n`,
    );
    const file = writeNetlist(
      'i1 0 a 1.23456m\nr1 a 0 1k tc1=0.01\n.op\n*@vary r1 normal sigma=1%\n*@fail v(a) > 9',
    );
    const result = await sample(file, [], { env: { HOME: home } });
    expect([result.warnings, existsSync(join(home, 'ran'))]).toEqual([[], true]);
    expect(result.nominal).toBeCloseTo(1.23456, 9);
  });
});

// A compiled model that does nothing but say that it was loaded.
const LIBRARY = `#include <stdio.h>
#include <stdlib.h>
__attribute__((constructor)) static void loaded(void) { fclose(fopen(getenv("LOADED"), "w")); }
static int none;
void *CMdevs(void) { return 0; }
void *CMudns(void) { return 0; }
void *CMdevNum(void) { return &none; }
void *CMudnNum(void) { return &none; }
int OSDI_VERSION_MAJOR = 0, OSDI_VERSION_MINOR = 3, OSDI_NUM_DESCRIPTORS = 0, OSDI_DESCRIPTORS;
static void *core;
void *CMgetCoreItfPtr(void) { return &core; }`;

describeWith([ngspice, program('gcc')], 'compiled models', () => {
  async function withLibrary(body: string, beside = {}) {
    const file = writeNetlist(body, { ...beside, 'lib/empty.c': LIBRARY });
    await execa('gcc', ['-shared', '-fPIC', '-o', 'Empty.cm', 'empty.c'], { cwd: join(file, '../lib') });
    return { file, env: { LOADED: join(newFolder(), 'loaded') } };
  }

  it('load from a .spiceinit beside the netlist', async () => {
    const { file, env } = await withLibrary(`${DIVIDER}\n.op`, { '.spiceinit': 'codemodel lib/Empty.cm\n' });
    expect((await sample(file, [], { env })).warnings).toEqual([]);
    expect(existsSync(env.LOADED)).toBe(true);
  });

  it('load by a bare name from beside the netlist', async () => {
    const { file, env } = await withLibrary(bench('pre_codemodel Empty.cm'));
    copyFileSync(join(file, '../lib/Empty.cm'), join(file, '../Empty.cm'));
    await sample(file, [], { env });
    expect(existsSync(env.LOADED)).toBe(true);
  });

  it('load by pre_ commands, which a replay keeps', async () => {
    const { file, env } = await withLibrary(bench('pre_codemodel lib/Empty.cm\npre_osdi lib/Empty.osdi'));
    copyFileSync(join(file, '../lib/Empty.cm'), join(file, '../lib/Empty.osdi'));
    const out = newFolder();
    await sigmalens(['distribution', file, '--samples', 10, '--out', out], { env });
    expect(existsSync(env.LOADED)).toBe(true);
    const { stdout } = await sigmalens(['replay', out, '--sample', 0]);
    expect(stdout).toContain(`pre_osdi ${dirname(file)}/lib/Empty.osdi\n`);
  });
});

describeOnce([ngspice, program('bash')], 'under a limit of 4 GB on virtual memory', () => {
  const limited = (...args) =>
    execa(
      'bash',
      ['-c', 'ulimit -v 4000000; exec "$@"', 'sh', process.execPath, join(root, 'dist/cli.js'), ...args],
      { reject: false, env: { XDG_CACHE_HOME: newFolder() } },
    );

  it('every command works that needs no WebAssembly', async () => {
    const [file, out] = [writeNetlist(`${DIVIDER}\n.op`), newFolder()];
    const commands = [
      ['--help'],
      ['doctor'],
      ['check', file],
      ['nominal', file],
      ['distribution', file],
      ['estimate', file, '--out', out],
      ['replay', out],
      ['report', out, '--html', join(out, 'a.html')],
    ];
    for (const command of commands)
      expect([command[0], (await limited(...command)).exitCode]).toEqual([command[0], 0]);
    expect(readFileSync(join(out, 'a.html'), 'utf8')).toContain('"audit"');
  });

  it.each([
    [['extract', join(root, 'examples/wires/bit-line.lst')]],
    [['nominal', join(root, 'examples/opamp.cir'), '--simulator', 'embedded']],
  ])('%j says what it needs', async (command) => {
    expect(await limited(...command)).toMatchObject({
      exitCode: 3,
      stderr: expect.stringContaining('ulimit -v'),
    });
  });
});
