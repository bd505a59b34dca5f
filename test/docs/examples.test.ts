import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { describeWith, ngspice, program, root, shared, sharedCases } from '../support/components';
import { newFolder, studyOf } from '../support/netlists';
import { examplesIn, PAGES, textOf } from '../support/pages';

const { scripts } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const FIRST_STEPS = 'docs/first-steps.md';
/** Its example needs a cluster, so the Slurm tests run it. */
const SLURM = 'docs/slurm.md';

/** A folder with the examples, and with the package as if it were installed. */
function readersFolder() {
  const folder = newFolder();
  cpSync(join(root, 'examples'), join(folder, 'examples'), {
    recursive: true,
    filter: (path) => !path.includes('.sigmalens'),
  });
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  symlinkSync(root, join(folder, 'node_modules/sigmalens'));
  symlinkSync(join(root, 'dist/cli.js'), join(folder, 'node_modules/.bin/sigmalens'));
  return folder;
}

async function follow(page: string, folder = readersFolder(), env = {}) {
  const run = (command: string) =>
    execa('bash', ['-c', command], { cwd: folder, env, preferLocal: true, localDir: folder, reject: false });
  const outputs = [];
  for (const { language, file, text } of examplesIn(page)) {
    if (file) {
      mkdirSync(dirname(join(folder, file)), { recursive: true });
      writeFileSync(join(folder, file), text);
    } else if (language === 'js') {
      writeFileSync(join(folder, 'example.mjs'), text);
      expect(await run('node example.mjs')).toMatchObject({
        exitCode: 0,
        stdout: expect.stringContaining('converged'),
      });
    } else if (language === 'sh') {
      for (const line of text
        .trim()
        .split('\n')
        .filter((command) => command.startsWith('sigmalens '))) {
        const { exitCode, stdout, stderr } = await run(line);
        expect(exitCode, `${line}\n${stderr}`).toBe(Number(/# exits (\d)/.exec(line)?.[1] ?? 0));
        outputs.push(stdout);
      }
    }
  }
  return outputs;
}

const hasCommands = (page: string) =>
  examplesIn(page).some(({ language, text }) => language === 'js' || /^sigmalens /m.test(text));

describeWith([ngspice, program('bash')], 'the commands of the manual', () => {
  it.each(PAGES.filter((page) => hasCommands(page) && page !== FIRST_STEPS && page !== SLURM))(
    'run as %s says',
    (page) => follow(page),
  );
});

describeWith([ngspice, program('bash'), sharedCases], 'the first steps', () => {
  it('lead from a failing design to a passing one', async () => {
    const [folder, pdk] = [readersFolder(), newFolder()];
    const library = join(pdk, 'sky130A/libs.tech/ngspice/sky130.lib.spice');
    mkdirSync(dirname(library), { recursive: true });
    writeFileSync(library, `.lib tt_mm\n.lib ${shared}/models/sky130A/core.lib.spice tt_mm\n.endl\n`);
    symlinkSync(join(shared, 'models/ihp-sg13g2'), join(pdk, 'ihp-sg13g2'));
    const [, , before, , , after, ihp, board] = await follow(FIRST_STEPS, folder, {
      PDK_ROOT: pdk,
      PDK: 'ihp-sg13g2',
    });
    expect(ihp).toMatch(/2 variables[^]*converged[^]*Most to blame\n +xq2\./);
    expect(board).toMatch(/PASS[^]*converged/);
    expect(ihp + board).not.toContain('warning');
    expect(before).toMatch(/Failure rate +[12]\.\d+e-4[^]*FAIL[^]*Most to blame\n +xn[12]\./);
    expect(after).toMatch(/PASS[^]*converged/);
  });
});

describe.each(PAGES)('%s', (page) => {
  it('names only scripts and files that exist', () => {
    for (const [, script] of textOf(page).matchAll(/npm run ([\w-]+)/g))
      expect(scripts).toHaveProperty(script);
    const paths = [
      ...[...textOf(page).matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, link]) => join(dirname(page), link)),
      ...[...textOf(page).matchAll(/npm run bench -- ([a-z]+)/g)].map(
        ([, suite]) => `test/bench/${suite}.ts`,
      ),
      ...(textOf(page).match(/\b(scripts|examples)\/[\w/.-]+\w/g) ?? []),
    ];
    expect(paths.filter((path) => !existsSync(join(root, path)))).toEqual([]);
  });
});

it('the annotations that the manual shows are valid', () => {
  const bench = `.model n nmos level=54\nm1 out in 0 0 n w=1u l=1u\nv1 in 0 1\n.op\n.tran 1n 2n\n*@vary v1 normal sigma=1%
    ${['td', 'vbl', 'vblb'].map((name) => `.meas tran ${name} max v(out)`).join('\n')}`;
  const fragments = PAGES.flatMap(examplesIn).filter(({ language, file }) => language === 'spice' && !file);
  expect(fragments.length).toBeGreaterThan(1);
  for (const { text } of fragments) expect(studyOf(`${bench}\n${text}`).diagnostics).toEqual([]);
});
