// The command line and the library as a user installs them, away from the checkout.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, it } from 'vitest';
import { EXAMPLE_CIRCUITS } from '../problems/circuits';
import { describeWith, program, root } from '../support/components';
import { newFolder } from '../support/netlists';
import { expectAgreement } from '../support/statistics';

const checkout = { name: 'a git checkout', present: existsSync(join(root, '.git')) };

/** A repository of the files as they are now, committed or not. Building in it cannot disturb other tests. */
async function copyOfProject() {
  const folder = newFolder();
  const { stdout } = await execa('git', ['ls-files', '--cached', '--others', '--exclude-standard'], {
    cwd: root,
  });
  for (const file of stdout.split('\n').filter((name) => existsSync(join(root, name))))
    cpSync(join(root, file), join(folder, file));
  for (const args of [
    ['init'],
    ['add', '.'],
    ['-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', 'commit', '-m', 'Copy'],
  ]) {
    await execa('git', args, { cwd: folder });
  }
  return folder;
}

async function install(what: string) {
  const cwd = newFolder();
  writeFileSync(join(cwd, 'package.json'), '{}');
  await execa('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', what], { cwd });
  const run = (command: string, ...args: string[]) =>
    execa(command, args, { cwd, preferLocal: true, localDir: cwd });
  return { cwd, run, installed: join(cwd, 'node_modules/sigmalens') };
}

async function expectEstimate({ run, installed }) {
  const [{ file, probability, error }] = EXAMPLE_CIRCUITS;
  expectAgreement(
    JSON.parse((await run('sigmalens', 'estimate', join(installed, file), '--json', '--out', 'run')).stdout),
    probability,
    error,
  );
}

describeWith([program('git'), program('npm'), checkout], 'the npm package', () => {
  it('installs from a git URL', async () =>
    expectEstimate(await install(`git+file://${await copyOfProject()}`)));

  it('installs from npm pack, with all that it needs and its types', async () => {
    const folder = newFolder();
    // The build is the one that these tests run on.
    for (const name of ['dist', 'docs', 'examples', 'package.json', '.npmignore', 'README.md', 'LICENSE'])
      cpSync(join(root, name), join(folder, name), { recursive: true });
    const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
    const tarball = (await execa('npm', ['pack', '--silent'], { cwd: folder })).stdout;
    const user = await install(join(folder, tarball));
    const { cwd, run, installed } = user;
    expect(readdirSync(join(cwd, 'node_modules')).filter((name) => name[0] !== '.')).toEqual(['sigmalens']);
    expect(readFileSync(join(installed, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8')).toMatch(
      /ngspice[^]*chart\.js/,
    );

    await expectEstimate(user);
    await run('sigmalens', 'report', 'run', '--html', 'report.html');
    await run('sigmalens', 'nominal', join(installed, 'examples/bit-line.cir'), '--simulator', 'embedded');

    const use = (method: string) => `import { estimateFailureRate } from 'sigmalens';
      export const rate: number = (await estimateFailureRate({ dimension: 1, margin: (x) => 3 - x[0] }, { method: '${method}' })).probability;`;
    const typeCheck = (method: string) => {
      writeFileSync(join(cwd, 'use.mts'), use(method));
      return run(
        join(root, 'node_modules/.bin/tsc'),
        '--strict',
        '--noEmit',
        '--module',
        'nodenext',
        'use.mts',
      );
    };
    await typeCheck('subset');
    await expect(typeCheck('magic')).rejects.toThrow(/magic/);
  });
});
