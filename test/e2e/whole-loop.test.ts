// A designer's day on sky130, from a schematic tool's export. Each step builds on the one before.
// With SCREENS=1 each screen is also pictured light and narrow, in test-results/.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, beforeEach, expect, it } from 'vitest';
import { eventually } from '../lsp/client';
import { describeWith, ngspice, sharedCases } from '../support/components';
import { chromium, curveExtent, launchBrowser, screenshot } from '../webview/browser';
import { bufferExport } from './buffer-export';
import { codeServer, startCodeServer, type CodeServer } from './code-server';
import { Workbench } from './workbench';

describeWith([codeServer, chromium, ngspice, sharedCases], 'the whole loop in a real VS Code', () => {
  let server: CodeServer;
  let browser: Browser;
  let code: Workbench;
  let folder: string;

  const press = (name: string) => code.panel.getByRole('button', { name, exact: true }).first().click();
  const text = (selector: string) => code.panel.locator(selector).first().innerText();
  const ended = (selector: string, hasText: RegExp) =>
    code.panel
      .locator(`main[data-state=ended] ${selector}`, { hasText })
      .first()
      .waitFor({ timeout: 400_000 });
  const companion = () => readFileSync(join(folder, 'buffer.sigma'), 'utf8');

  beforeAll(async () => {
    server = await startCodeServer();
    browser = await launchBrowser();
    const workspace = server.workspace({ 'buffer.spice': bufferExport() });
    folder = workspace.folder;
    code = await Workbench.open(browser, workspace.url, { trusted: true });
  });
  let failed: string | undefined;
  beforeEach(({ skip, onTestFailed, task }) => {
    // Each later step would wait out its whole time limit.
    skip(failed !== undefined, `builds on "${failed}"`);
    onTestFailed(() => void (failed = task.name));
  });
  afterEach(({ task }) => screenshot(code.page, `loop-${task.name.replace(/\W+/g, '-')}`));
  afterAll(async () => {
    await browser?.close();
    await server?.stop();
  });

  it('shows the spread first, and proposes limits around it', async () => {
    await code.openFile('buffer.spice');
    await code.lensSaying('Add a spec').click();
    await code.page.getByPlaceholder(/What must stay within limits/).waitFor();
    await code.pick('settled');
    await ended('.spec-form', /outside [\d.]+ [\d.]+ max=1e-6/);
    expect(await text('.headline')).toMatch(/^1\.09\d* V ± [\d.]+ mV$/);
    expect(await text('.contributors')).toMatch(/xm[12]\.v/);
    await code.panel.getByLabel('Fails below').fill('1.075');
    await code.panel.getByLabel('Fails above').fill('1.115');
    expect(await text('.spec-form')).toMatch(/[23]\.\d\dσ below the mean/);
    await code.lookAt('spread');
  });

  it('keeps the spec in the companion, and fails', async () => {
    await press('Add spec and estimate');
    await code.panel.locator('.progress', { hasText: /of about [\d,]+ simulations, .* left/ }).waitFor();
    expect(await text('main')).not.toMatch(/stopped|again/i);
    await ended('.verdict', /^Fail/);
    expect(companion()).toMatch(/^\*@fail settled: settled outside 1.075 1.115 max=1e-6$/m);
    expect(readFileSync(join(folder, 'buffer.spice'), 'utf8')).toBe(bufferExport());
    expect(await text('.estimate')).toMatch(
      /Fail:[^]*xm1 and xm2[^]*times the area[^]*What drives[^]*Why it fails[^]*Tail curve/,
    );
    await code.lookAt('fail');
  });

  it('shows the failing waveform over the nominal one, with a choice of signals and zoom', async () => {
    expect(await text('.sweep')).toMatch(/settled: 1\.[01]\d* V \(nominal 1\.09\d V\)/);
    const chart = code.chart('Transient of v(out), v(in)');
    expect(await curveExtent(chart)).toBeGreaterThan(0.5);
    const picture = () => chart.evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
    const whole = await picture();
    await chart.dragTo(chart, { sourcePosition: { x: 250, y: 80 }, targetPosition: { x: 400, y: 80 } });
    expect(await picture()).not.toBe(whole);
    await press('Whole');
    await code.panel.getByText('More signals').click();
    await code.panel.getByLabel('i(vdd)').check();
    expect(await code.chart('Transient of i(vdd)').count()).toBe(1);
    await press('Name');
    await code.page.locator('.quick-input-widget input[type=text]').fill('as drawn');
    await code.page.keyboard.press('Enter');
    await code.panel.locator('h1', { hasText: 'as drawn' }).waitFor();
  });

  it('sizes it at both temperatures, through a reload, and lists what to type', async () => {
    await press('Size to pass');
    await eventually(() => expect(companion()).toMatch(/\*@tune l_xm1: xm1.l xm2.l 0.5 5 step=0.01/));
    await code.lensSaying('Size to pass').waitFor();
    await code.page.locator('.view-line', { hasText: '*@minimize' }).click();
    await code.page.keyboard.press('Control+End');
    await code.page.keyboard.insertText('*@corner pvt: temp=-40,125\n');
    await code.command('File: Save All');
    await code.lensSaying('Sign off').waitFor();
    await code.lensSaying('Size to pass').click();
    await code.chart('The objective').waitFor();
    await Promise.all([code.page.waitForEvent('load'), code.command('Developer: Reload Window')]);
    await ended('.sizing .status', /^Met$/);
    expect(await code.panel.getByRole('button', { name: 'Apply' }).count()).toBe(0);
    await code.lookAt('sizing');
  });

  it('knows the sizes in a new export, and loses nothing', async () => {
    const typed = [...(await text('.apply')).matchAll(/^(xm\d\.[wl])\s+([\d.]+)$/gm)];
    expect(typed.length).toBeGreaterThan(1);
    const sizes = Object.fromEntries(typed.map(([, name, digits]) => [name, Number(digits)]));
    const before = companion();
    writeFileSync(join(folder, 'buffer.spice'), bufferExport(sizes));
    await code.panel.getByText('Applied to your netlist').waitFor();
    await code.lensSaying('Stale: ').waitFor();
    expect(companion()).toBe(before);
  });

  it('signs off from the Testing view, in one table', async () => {
    await code.command('Test: Run All Tests');
    await ended('.corners .verdict', /^Pass.* 2 of 2 cases/);
    expect(await text('.rows')).toMatch(
      /settled at pvt\/125\s+temp=125\s+Pass[^]*1\.09\d V[^]*[\d.]+ mV\s+[12]\.\d\d/,
    );
    await code.command('Testing: Focus on Test Explorer View');
    await code.page.getByRole('treeitem', { name: /^buffer.spice \(Passed\)/ }).waitFor();
    await code.page.keyboard.press('Control+J');
    await code.lookAt('sign-off');
  });

  it('compares the new design with the first, line by line', async () => {
    await code.lens.first().click();
    await ended('.rate .verdict', /^Pass/);
    await press('Compare');
    await code.pick('as drawn in buffer.spice');
    await code.panel.getByText(/The later run's rate is .*lower/).waitFor();
    expect(await text('.changes del')).toMatch(/^XM1 .* L=0.5 W=4 /);
    expect(await text('.measurements')).toMatch(
      /settled\s+1\.09\d V\s+1\.09\d V[^]*rise\s+[\d.]+ ns\s+[\d.]+ ns/,
    );
    await code.lookAt('comparison');
  });

  it('deletes a run', async () => {
    await code.page.getByRole('tab', { name: 'SigmaLens' }).click();
    await code.pastRun(/^as drawn/).click();
    await press('Delete');
    await code.page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
    await code.pastRun(/^as drawn/).waitFor({ state: 'detached' });
    expect(await text('main')).toContain('This run has been deleted.');
  });
});
