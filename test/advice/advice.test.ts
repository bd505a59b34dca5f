// Each remedy is applied, and what SigmaLens then simulates is held to plain ngspice on the circuit that was meant.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FOREIGN } from '../../server/netlist/screening/dialects';
import type { Diagnostic } from '../../server/protocol/diagnostic';
import type { InputError } from '../../server/protocol/failure';
import { runNominal } from '../../server/runs/nominal';
import { prepareFor } from '../../server/runs/prepare';
import { Random } from '../../server/stats/random';
import { mean, variance } from '../../server/stats/summary';
import { loadStudy } from '../../server/study/load';
import { describeWith, ngspice, root } from '../support/components';
import { estimate, simulate } from '../support/netlists';
import { applyRemedy, netlistOf, SOURCES, type Advice } from './advice';
import { OF_DIALECTS } from './of-dialects';
import { OF_DRAWS } from './of-draws';
import { OF_MISTAKES } from './of-mistakes';
import { OF_REQUESTS } from './of-requests';
import { plainValues } from './plain-ngspice';
import { UNTRIED_CODES, UNTRIED_DIALECTS, UNTRIED_FIXES } from './untried';

const TABLE = [...OF_DRAWS, ...OF_DIALECTS, ...OF_MISTAKES, ...OF_REQUESTS];
/** Enough to tell a shared draw from two independent ones, whose spreads differ by a factor of 1.41. */
const SAMPLES = 500;
const STANDARD_ERRORS = 4.5;

describeWith([ngspice], 'the remedy for', () => {
  it.each(TABLE.map((advice) => [advice.code, advice.lines.slice(-70), advice] as const))(
    '%s in %j gives the circuit that was meant',
    async (code, _, advice) => {
      const file = netlistOf(advice);
      const before = await diagnosticsOf(file, advice, advice.options);
      const diagnostic = before.find((own) => own.code === code);
      expect(diagnostic, JSON.stringify(before)).toBeDefined();
      if (!advice.drawnBy) expect(diagnostic.withholdsVerdict).toBe(advice.withholds);

      applyRemedy(advice, file, diagnostic);
      const options = { ...advice.options, ...advice.remedy.options };
      expect(await diagnosticsOf(file, advice, options)).toEqual([]);
      const varies = /gauss|unif/.test(advice.meant) && !advice.isSteady;
      await (varies ? expectSameSpread : expectSameValue)(file, advice, options);
    },
  );
});

describe('the table has a row, or a reason, for', () => {
  const folders = ['netlist', 'study', 'annotations', 'simulator/checks', 'lsp/fixes'];

  it('each diagnostic code', () => {
    const hyphenated = matchesIn(folders, /(?<!from )'([a-z]+(?:-[a-z]+)+)'/g);
    const single = matchesIn(
      folders,
      /(?:code: |(?:place\w*(?:\(.*\))?|\}),\s+)'([a-z]+)',\s+(?:message|`|'[A-Z])/g,
    );
    const codes = new Set([...hyphenated, ...single]);
    expect([...codes]).toEqual(expect.arrayContaining(['circular', 'no-spec', 'nominal-rejected']));
    const tried = new Set(TABLE.map(({ code }) => code));
    expect([...codes].filter((code) => !tried.has(code)).sort()).toEqual(Object.keys(UNTRIED_CODES).sort());
  });

  it('each quick fix', () => {
    const titles = matchesIn(
      ['lsp/fixes'],
      /(?:title(?::| =)[^;`'"]*|asking\()[`'"]([A-Z][a-z]+ (?:[\w' ]*\w)?)/g,
    );
    expect(titles.length).toBeGreaterThan(10);
    const tried = TABLE.flatMap(({ remedy }) => remedy.title ?? []);
    const isTried = (title: string) => tried.some((own) => own.startsWith(title) || title.startsWith(own));
    expect(titles.filter((title) => !isTried(title)).sort()).toEqual(Object.keys(UNTRIED_FIXES).sort());
  });

  it("each form of another simulator's syntax", () => {
    const messages = OF_DIALECTS.flatMap((advice) => loadStudy(netlistOf(advice)).diagnostics).map(
      ({ message }) => message,
    );
    const untried = FOREIGN.filter(({ instead }) => !messages.some((message) => message.endsWith(instead)));
    expect(untried.map(({ on }) => on.source)).toEqual(Object.keys(UNTRIED_DIALECTS));
  });
});

function matchesIn(folders: string[], pattern: RegExp): string[] {
  const files = folders.flatMap((folder) =>
    readdirSync(join(root, 'server', folder), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => join(parentPath, name)),
  );
  return [
    ...new Set(
      files.flatMap((file) => [...readFileSync(file, 'utf8').matchAll(pattern)].map(([, found]) => found)),
    ),
  ];
}

async function diagnosticsOf(
  file: string,
  { drawnBy }: Advice,
  options: Advice['options'],
): Promise<Diagnostic[]> {
  if (!drawnBy) return loadStudy(file, undefined, options).diagnostics;
  if (drawnBy === 'checks')
    return simulate(file, [], { jobs: 1 }).then(
      () => [],
      (error: InputError) => error.diagnostics,
    );
  const { warnings } = await (drawnBy === 'nominal' ? nominalOf(file, options) : estimate(file, '--jobs', 1));
  return warnings.map(({ place, ...rest }) => ({ severity: 'warning', ...place, ...rest }));
}

async function nominalOf(file: string, options: Advice['options'] = {}) {
  const plan = await prepareFor({ file, kind: 'nominal', options }, { notify() {} });
  return (await runNominal(plan, {})).result;
}

async function expectSameValue(file: string, { meant, commands }: Advice, options: Advice['options']) {
  const [theirs] = await plainValues(`${SOURCES}\n${meant}`, 1, commands);
  const [{ value }] = (await nominalOf(file, options)).specs;
  expect(value / theirs).toBeCloseTo(1, 3);
}

async function expectSameSpread(file: string, { meant, commands }: Advice, options: Advice['options']) {
  const theirs = await plainValues(`${SOURCES}\n${meant}`, SAMPLES, commands);
  const [random, { variables }] = [new Random(1), loadStudy(file, undefined, options)];
  const points = random.points(SAMPLES, variables.length);
  const ours = (await simulate(file, points, { ...options, jobs: 1 })).values.map(([value]) => value);
  const sigma = Math.sqrt(variance(theirs));
  expect(Math.abs(mean(ours) - mean(theirs))).toBeLessThan(STANDARD_ERRORS * sigma * Math.sqrt(2 / SAMPLES));
  expect(Math.abs(Math.log(Math.sqrt(variance(ours)) / sigma))).toBeLessThan(
    STANDARD_ERRORS / Math.sqrt(SAMPLES),
  );
}
