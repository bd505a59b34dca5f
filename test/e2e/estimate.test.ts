import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { eventually } from '../lsp/client';
import { chanceAbove, divider, ENDLESS, expectRate } from '../lsp/divider';
import { describeWith, ngspice } from '../support/components';
import { chromium, clickFailure, curveExtent, launchBrowser, screenshot } from '../webview/browser';
import { codeServer, startCodeServer, type CodeServer } from './code-server';
import { Workbench } from './workbench';

const FILES = {
  'window.cir': divider('*@fail ratio: v(out) outside 0.236 0.264 max=0.05', '*@estimate max-sims=8000'),
  'edited.cir': divider('*@fail saved: v(out) > 0.25'),
  'endless.cir': divider('*@fail high: v(out) > 0.26', ENDLESS),
  'guided.cir': divider('*@fail over: v(out) > {level} max=1e-3', '.include level.txt'),
  'level.txt': '.param level=0.265\n',
  'corners.cir': divider(
    '*@fail peak: v(out) > {top} max=0.05',
    '*@corner loose: top=0.264',
    '*@corner tight: top=0.255',
    '.param top=0.26',
  ),
  'broken.cir': divider('*@fail high: v(out) > 0.26', '.include gone.inc'),
  'embedded.cir': divider('*@fail half: v(out) > 0.25', '*@estimate simulator=embedded max-sims=400'),
};

describeWith([codeServer, chromium, ngspice], 'the .vsix in a real VS Code', () => {
  let server: CodeServer;
  let browser: Browser;
  let code: Workbench;
  let folder: string;

  async function openWindow(trusted: boolean) {
    const workspace = server.workspace(FILES);
    folder = workspace.folder;
    code = await Workbench.open(browser, workspace.url, { trusted });
  }

  beforeAll(async () => {
    server = await startCodeServer();
    browser = await launchBrowser();
  });
  afterEach(({ task }) => screenshot(code.page, `vscode-${task.name.replace(/\W+/g, '-')}`));
  afterAll(async () => {
    await browser?.close();
    await server?.stop();
  });

  describe('in a trusted workspace', () => {
    beforeAll(() => openWindow(true));
    afterAll(() => code.page.close());

    it('goes from a lens to the true rate and its chart', async () => {
      await code.openFile('window.cir');
      await code.lens.click();
      await code.runEnded('window.cir');
      expectRate(await code.shownRate(), 1 - chanceAbove(0.236) + chanceAbove(0.264));
      expect(await code.panel.locator('.verdict').innerText()).toMatch(/^Pass/);
      expect(await curveExtent(code.chart('Tail curve'))).toBeGreaterThan(0.5);
    });

    it('simulates unsaved edits, and keeps the result while hidden', async () => {
      await code.openFile('edited.cir');
      await code.replaceLine('saved:', '*@fail typed: v(out) > 0.26');
      await code.command('SigmaLens: Estimate Failure Rate');
      await code.runEnded('edited.cir');
      const rate = await code.shownRate();
      expectRate(rate, chanceAbove(0.26));
      expect(readFileSync(join(folder, 'edited.cir'), 'utf8')).toBe(FILES['edited.cir']);

      await code.command('View: Move Editor into Next Group');
      await code.page.locator('iframe.webview').waitFor({ state: 'detached' });
      await code.command('View: Move Editor into Previous Group');
      await code.runEnded('edited.cir');
      expect(await code.shownRate()).toEqual(rate);
      expect(await curveExtent(code.chart('Tail curve'))).toBeGreaterThan(0.5);
    });

    it('shows progress, and a provisional result when cancelled', async () => {
      await code.openFile('endless.cir');
      await code.lens.click();
      await code.panel.getByText('Provisional', { exact: true }).waitFor();
      await code.panel
        .locator('section.progress', { hasText: /of (at most|about) [\d,]+,000 simulations, .* left/ })
        .waitFor();
      await screenshot(code.page, 'vscode-running');
      await code.panel.getByRole('button', { name: 'Cancel' }).click();
      await code.runEnded('endless.cir');
      expect(await code.panel.locator('.status').innerText()).toBe('Cancelled, provisional');
      await code.panel.getByRole('button', { name: 'Resume' }).click();
      await code.panel.getByText('Provisional', { exact: true }).waitFor();
      await code.panel.getByRole('button', { name: 'Cancel' }).click();
      await code.runEnded('endless.cir');
    });

    it("carries the embedded ngspice, and lets the netlist choose it over the setting's default", async () => {
      await code.openFile('embedded.cir');
      // The panel had the focus, and a file that opens must not cover it.
      expect(await code.panel.locator('h1').innerText()).toBe('high in endless.cir');
      await code.page.getByRole('button', { name: 'Estimate Failure Rate', exact: true }).click();
      await code.runEnded('embedded.cir');
      expectRate(await code.shownRate(), 0.5);
      expect(await code.panel.locator('.effort').innerText()).toContain('embedded ngspice');
    });

    it('leads from a failed run to the line at fault', async () => {
      await code.openFile('broken.cir');
      await code.page.locator('.squiggly-error').first().waitFor();
      await code.lens.click();
      await code.panel.getByRole('button', { name: 'broken.cir:8' }).click();
      await eventually(async () =>
        expect(await code.page.locator('.statusbar').innerText()).toContain('Ln 8,'),
      );
    });
  });

  // One designer's afternoon: each step builds on the runs before it.
  describe('from a result to what to change', () => {
    beforeAll(async () => {
      await openWindow(true);
      await code.openFile('guided.cir');
      await code.lens.click();
      await code.runEnded('guided.cir');
    });
    afterAll(() => code.page.close());

    it('shows every chart, the guidance, and the result in the lens', async () => {
      for (const name of ['Tail curve', 'Convergence', 'Histogram', 'Normal quantile plot']) {
        expect(await curveExtent(code.chart(name)), name).toBeGreaterThan(0.1);
      }
      expect(await code.panel.locator('main').innerText()).toMatch(
        /half the sigma[^]*Keep within[^]*without them[^]*The limit for a rate of 1.00e-3/,
      );
      const { probability } = await code.shownRate();
      await code.lensSaying(`Last: ${probability.toExponential(2)}`).waitFor();
      await code.panel.getByLabel('Cells').fill('100');
      const percent = parseFloat(await code.panel.locator('output').innerText());
      expect(percent).toBeCloseTo(100 * (1 - probability) ** 100, 0);
    });

    it("goes to a parameter's line", async () => {
      await code.panel.locator('.parameters').getByRole('button', { name: 'rbottom' }).click();
      await code.page.locator('.statusbar').getByText('Ln 4,').waitFor();
    });

    it('replays a failing sample, by mouse and by keyboard', async () => {
      await clickFailure(code.chart('Passes and failures'));
      expect(await code.takeReplay()).toMatch(/Sample \d+ of guided.cir, which fails/);
      const [sample] = await code.panel.getByLabel('Sample to replay').selectOption({ index: 2 });
      await code.panel.getByRole('button', { name: 'Open as a netlist' }).press('Enter');
      expect(await code.takeReplay()).toMatch(new RegExp(`sample ${sample}\\b`, 'i'));
    });

    it.each([
      ['HTML', /^<!doctype html>[^]*"spec":"over"/],
      ['CSV', /^sample,.*rtop/],
    ])('exports %s', async (format, content) => {
      const name = `guided-report.${format.toLowerCase()}`;
      await code.panel.getByRole('button', { name: `Export ${format}` }).click();
      const dialog = code.page.locator('.quick-input-widget');
      await eventually(async () =>
        expect(await dialog.locator('input[type=text]').inputValue()).toContain(name),
      );
      await dialog.getByRole('button', { name: 'OK' }).click();
      await code.notification(`Wrote ${name}`).waitFor();
      expect(readFileSync(join(folder, name), 'utf8')).toMatch(content);
      if (format !== 'HTML') return;
      // code-server is a remote window, whose files the user's browser cannot reach.
      await code.notification(`Wrote ${name}`).getByRole('button', { name: 'Open' }).click();
      await eventually(async () => {
        const texts = await Promise.all(
          code.page.frames().map((frame) => frame.locator('body.report').allInnerTexts()),
        );
        expect(texts.join()).toMatch(/What to change[^]*Why it fails/);
      });
      await code.command('View: Close Editor');
      await code.page.getByRole('tab', { name }).waitFor({ state: 'detached' });
    });

    it('marks the result stale after an unsaved edit, and after a change on disk', async () => {
      await code.replaceLine('vdd', 'vdd in 0 1.1');
      await code.lensSaying('Stale: ').waitFor();
      await code.command('File: Revert File');
      await code.lensSaying('Last: ').waitFor();
      writeFileSync(join(folder, 'level.txt'), '.param level=0.27\n');
      await code.lensSaying('Stale: ').waitFor();
      await code.panel.getByText('Stale: ').waitFor();
      await code.panel.getByRole('button', { name: 'Run again' }).click();
      await code.lensSaying('Last: ').waitFor();
      await code.runEnded('guided.cir');
      expectRate(await code.shownRate(), chanceAbove(0.27));
    });

    it.each([
      ['Light Modern', 'vscode-light'],
      ['Dark High Contrast', 'vscode-high-contrast'],
      ['Dark Modern', 'vscode-dark'],
    ])('follows the theme %s', async (theme, kind) => {
      await code.setTheme(theme);
      await code.panel.locator(`body.${kind}`).waitFor();
      await eventually(async () => expect(await curveExtent(code.chart('Tail curve'))).toBeGreaterThan(0.5));
    });

    it('shows a distribution, and no rate', async () => {
      await code.lensSaying('Show distribution').click();
      await code.panel.getByText('is not a tail estimate').waitFor();
      expect(await code.panel.locator('.headline').innerText()).toMatch(/^2(49|50)(\.\d+)? mV ± 5\.\d+ mV$/);
      expect(await curveExtent(code.chart('Density of v(out)'))).toBeGreaterThan(0.5);
      expect(await code.panel.locator('.verdict').count()).toBe(0);
    });

    it('tabulates all corners, the worst first, and opens a row', async () => {
      await code.openFile('corners.cir');
      await code.lensSaying('Sign off').click();
      await code.runEnded('corners.cir');
      expect(await code.panel.locator('.rows').innerText()).toMatch(
        /peak at tight[^]*Fail[^]*peak at loose[^]*Pass/,
      );
      await screenshot(code.page, 'vscode-corners');
      await code.panel.getByRole('button', { name: 'peak at loose' }).click();
      expectRate(await code.shownRate(), chanceAbove(0.264));
      await code.panel.getByRole('button', { name: 'Open as a netlist' }).click();
      const [, measured] = /peak: v\(out\) = ([\d.]+)/.exec(await code.takeReplay()) ?? [];
      // The tight corner's likeliest failure would be far below this.
      expect(Number(measured)).toBeGreaterThan(0.264);
    });

    it('lists past runs after a reload, opens one, and compares two', async () => {
      // Unlike the browser's reload, the command lets VS Code save its state first.
      await Promise.all([code.page.waitForEvent('load'), code.command('Developer: Reload Window')]);
      await code.runEnded('corners.cir');
      await code.page.getByRole('tab', { name: 'SigmaLens' }).click();
      await code.pastRun(/^sign-off.*worst/).waitFor();
      await code.pastRun(/^over.*stale/).click();
      await code.runEnded('guided.cir');
      expectRate(await code.shownRate(), chanceAbove(0.265));
      await code.panel.getByRole('button', { name: 'Compare' }).click();
      await code.pick('over in guided.cir');
      await code.panel.getByText(/The later run's rate is [\d.]+× lower/).waitFor();
      expect(await code.panel.locator('main').innerText()).toContain('Files that differ: level.txt.');
    });
  });

  describe('in an untrusted workspace', () => {
    beforeAll(() => openWindow(false));

    it('runs nothing until the user grants trust', async () => {
      await code.openFile('edited.cir');
      await code.lens.click();
      const explanation = code.notification('only in a trusted workspace');
      await explanation.getByRole('button', { name: 'Manage Workspace Trust' }).click();
      expect(await code.page.locator('iframe.webview').count()).toBe(0);
      expect(existsSync(join(folder, '.sigmalens'))).toBe(false);

      await code.page
        .getByRole('button', { name: /^Trust\b/ })
        .first()
        .click();
      await code.page.getByText('You trust this folder').waitFor();
      await code.openFile('edited.cir');
      await code.lens.click();
      await code.runEnded('edited.cir');
      expectRate(await code.shownRate(), 0.5);
    });
  });
});
