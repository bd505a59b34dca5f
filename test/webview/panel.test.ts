// The built panel under its real content security policy, with the test in the extension's place.
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { panelPage } from '../../extension/panel-page';
import type { FromPanel, RunView } from '../../server/protocol/messages';
import { describeWith, root } from '../support/components';
import { chromium, clickFailure, curveExtent, launchBrowser, screenshot } from './browser';
import { busExtraction, busLayout } from './bus';
import { estimate, guidance, guidedEstimate, noFailureSeen, placeAt, tail } from './estimates';

// Every request is answered by the test, so nothing is ever sent there.
const ORIGIN = 'http://localhost';
const patiently = { timeout: 60_000 };

describeWith([chromium], 'the panel', () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser.close());

  async function open(first: Partial<RunView>, width = 560) {
    const page = await browser.newPage({ viewport: { width, height: 700 } });
    const sent: FromPanel[] = [];
    const errors: Error[] = [];
    page.on('pageerror', (error) => errors.push(error));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    await page.exposeFunction('toHost', (message: FromPanel) => sent.push(message));
    await page.addInitScript(
      'window.acquireVsCodeApi = () => ({ postMessage: (message) => toHost(message), setState() {} })',
    );
    await page.route('**', (route) => {
      const { pathname } = new URL(route.request().url());
      if (pathname.startsWith('/dist/')) return route.fulfill({ path: join(root, pathname) });
      return route.fulfill({ contentType: 'text/html', body: panelPage(`${ORIGIN}/dist`, ORIGIN) });
    });
    await page.goto(ORIGIN);

    const show = (changes: Partial<RunView>) => {
      const view: RunView = {
        netlist: 'divider.cir',
        spec: 'ratio',
        state: 'ended',
        notices: [],
        ...changes,
      };
      return page.evaluate((data) => void dispatchEvent(new MessageEvent('message', { data })), {
        type: 'show',
        view,
      });
    };
    await show(first);
    return { page, sent, show, text: () => page.locator('main').innerText() };
  }

  it('shows a result with its verdict, warnings, parameters and both tails', async () => {
    const { page, text } = await open({
      result: estimate({
        requirement: { max: 1e-6, verdict: 'fail' },
        unmeasured: 3,
        warnings: [{ code: 'stuck-chains', message: 'Some chains hardly moved.' }],
      }),
    });
    const shown = await text();
    for (const part of ['1.60e-6', '1 in 630,000', '4.66σ', 'Fail:', '3 samples gave no measurement']) {
      expect(shown).toContain(part);
    }
    expect(shown).toMatch(/hardly moved[^]*r1\s+62%\s+\+3.40σ[^]*in 6 levels/);
    const chart = page.getByRole('img', { name: 'fails below 483m or above 517m' });
    // One tail alone would span less than half.
    expect(await curveExtent(chart)).toBeGreaterThan(0.6);
    await screenshot(page, 'panel-result');
  });

  it('gives each piece of guidance with its error, or why there is none, in a narrow column', async () => {
    const { page, text } = await open({ result: guidedEstimate(), folder: '/run' }, 350);
    const shown = await text();
    for (const part of [
      '9.8k to 10.2k',
      'the rate is 2.00e-8 (1.00e-8 to 4.00e-8), against 1.60e-6 without them',
      'Of 200 new simulations spread evenly over the ranges, 1 failed',
      'r1 = 10.34k (+3.40σ)',
      '1.60e-8, 100× lower',
      'Too few samples lie there.',
      'below 481.2m',
      '200 more for guidance',
    ]) {
      expect(shown).toContain(part);
    }
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(350);
  });

  it('leads to lines and replays, by mouse and by keyboard', async () => {
    const { page, sent } = await open({ result: guidedEstimate(), folder: '/run' });
    await page.locator('.parameters').getByRole('button', { name: 'r2' }).press('Enter');
    await clickFailure(page.getByRole('img', { name: 'Passes and failures' }));
    await expect.poll(() => sent.length, patiently).toBe(3);
    await page.getByLabel('Sample to replay').press('ArrowDown');
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await expect
      .poll(() => sent.slice(1), patiently)
      .toEqual([
        { type: 'reveal', place: placeAt(4) },
        { type: 'replay', sample: 7 },
        { type: 'replay', sample: 'worst' },
      ]);
  });

  it('redraws no chart, and keeps focus and typing, when only the progress has changed', async () => {
    const running = (simulations: number): Partial<RunView> => ({
      state: 'running',
      progress: { phase: 'Sampling', simulations, maxSimulations: 100_000 },
      result: guidedEstimate(),
    });
    const { page, show, text } = await open(running(1000));
    await page.getByLabel('Cells').fill('1M');
    const parameter = page.locator('.parameters').getByRole('button', { name: 'r1' });
    await parameter.focus();
    // A chart that is wiped stays blank unless it is drawn again.
    const chart = page.getByRole('img', { name: 'Tail curve' });
    await page.evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
    );
    await chart.evaluate((canvas: HTMLCanvasElement) => canvas.getContext('2d')!.clearRect(0, 0, 1e4, 1e4));
    await show(running(2000));
    expect(await curveExtent(chart)).toBe(0);
    expect(await parameter.evaluate((button) => button === document.activeElement)).toBe(true);
    expect(await text()).toMatch(/2,000 of at most[^]*18.7% of arrays of 1,048,576 cells/);
    await show({ result: guidedEstimate() });
    expect(await curveExtent(chart)).toBeGreaterThan(0.6);
  });

  it('draws a chart for each spec, and drops those of the run before', async () => {
    const slow = tail('above', 0.9, { spec: 'slow', expression: 'td' });
    const { page, show } = await open({ result: estimate({ tails: [...estimate().tails, slow] }) });
    expect(await page.locator('canvas').count()).toBe(2);
    expect(await curveExtent(page.getByRole('img', { name: 'td' }))).toBeGreaterThan(0.5);
    await show({ state: 'running' });
    expect(await page.locator('canvas').count()).toBe(0);
  });

  it('repaints its charts in a new theme', async () => {
    const { page } = await open({ result: estimate() });
    await page.evaluate(() => document.documentElement.style.setProperty('--vscode-charts-blue', '#00ff00'));
    expect(await curveExtent(page.locator('canvas'))).toBeGreaterThan(0.6);
  });

  it("draws a run's chart the same whatever was shown before", async () => {
    const result = estimate({ tails: [tail('above', 0.6)] });
    const fresh = await open({ result });
    const used = await open({ result: estimate({ tails: [tail('above', 0.9)] }) });
    await used.page.evaluate(() => document.body.style.setProperty('--surface', '#000000'));
    await used.show({ result: estimate({ tails: [tail('above', 0.8)] }) });
    await used.page.evaluate(() => document.body.style.removeProperty('--surface'));
    await used.show({ result });
    const [expected, found] = await Promise.all(
      [fresh, used].map(({ page }) =>
        page.locator('canvas').evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL()),
      ),
    );
    expect(found === expected).toBe(true);
  });

  it('shows a bound as a limit, and fits a narrow column', async () => {
    const { page, text } = await open({ result: estimate(noFailureSeen) }, 350);
    expect(await text()).toMatch(/below 1.50e-4\s+no failure seen/);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(350);
    await screenshot(page, 'panel-bound');
  });

  it('shows progress, and keeps the focus on Cancel through updates', async () => {
    const running = (simulations: number): Partial<RunView> => ({
      state: 'running',
      progress: { phase: 'Level 3', simulations, maxSimulations: 20000 },
      result: estimate({ status: 'cancelled', requirement: { max: 1e-5, verdict: 'pass' } }),
      notices: [
        { code: 'embedded-simulator', message: 'No ngspice was found, so the embedded one is used.' },
      ],
    });
    const { page, sent, show, text } = await open(running(4000));
    await page.getByRole('button', { name: 'Cancel' }).focus();
    await show(running(5000));
    expect(await text()).toMatch(/Level 3\s+5,000 of at most 20,000[^]*embedded one[^]*Provisional/);
    await screenshot(page, 'panel-running');
    await page.keyboard.press('Enter');
    await expect.poll(() => sent, patiently).toEqual([{ type: 'ready' }, { type: 'cancel' }]);
  });

  it('leads from a failure to its remedy', async () => {
    const place = { file: '/circuits/divider.cir', line: 6, column: 8 };
    const diagnostics = [
      { ...place, severity: 'error' as const, code: 'unknown-target', message: 'No device r9.' },
    ];
    const { page, sent, show } = await open({ failure: { kind: 'input', message: '', diagnostics } });
    await page.getByRole('button', { name: 'divider.cir:6' }).click();
    await show({ failure: { kind: 'simulator', message: 'ngspice was not found.', diagnostics: [] } });
    await page.getByRole('button', { name: 'Set ngspice path' }).click();
    await expect
      .poll(() => sent.slice(1), patiently)
      .toEqual([{ type: 'reveal', place }, { type: 'openSimulatorSettings' }]);
  });

  it("keeps a netlist's words as text", async () => {
    const markup = '<i>x</i>';
    const { page, text } = await open({
      netlist: markup,
      spec: markup,
      notices: [
        { code: 'any', message: `Note: ${markup}` },
        { code: 'any', message: markup },
      ],
      failure: { kind: 'input', message: markup, diagnostics: [] },
      result: estimate({
        spec: markup,
        summary: markup,
        warnings: [{ code: 'any', message: markup }],
        guidance: guidance({ parameters: [{ ...guidance().parameters[0], name: markup }] }),
      }),
    });
    expect((await text()).split(markup)).toHaveLength(8);
    expect(await page.locator('i').count()).toBe(0);
  });

  it('draws a large geometry in 350 px, and keeps the chosen view while it is solved', async () => {
    const started = { netlist: 'bus.qui', spec: undefined, geometry: { layout: busLayout } };
    const { page, show, sent } = await open({ ...started, state: 'running' }, 350);
    const drawing = page.getByRole('img', { name: 'Drawing of the conductors' });
    await expect.poll(() => curveExtent(drawing), patiently).toBeGreaterThan(0.3);
    await screenshot(page, 'panel-bus-oblique');

    await page.getByRole('combobox', { name: 'View' }).selectOption('z');
    await page.getByRole('button', { name: 'wire2', exact: true }).press('Enter');
    // The first wire has the accent colour, and fades when another is singled out.
    expect(await curveExtent(drawing)).toBeLessThan(0.1);
    await show({ ...started, geometry: { layout: busLayout, extraction: busExtraction } });
    await page.getByRole('button', { name: 'Open as a subcircuit' }).click();
    await expect.poll(() => sent.at(-1), patiently).toEqual({ type: 'openSubcircuit' });
    expect(await page.getByRole('combobox', { name: 'View' }).inputValue()).toBe('z');
    expect(await page.getByRole('button', { pressed: true }).innerText()).toBe('wire2');
    expect(await page.locator('.matrix .self').first().innerText()).toBe('1.500');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(350);
    await screenshot(page, 'panel-bus');
  });
});
