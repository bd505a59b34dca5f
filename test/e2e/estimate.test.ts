import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { eventually } from '../lsp/client';
import { chanceAbove, divider, ENDLESS, expectRate } from '../lsp/divider';
import { describeWith, ngspice } from '../support/components';
import { chromium, curveExtent, launchBrowser, screenshot } from '../webview/browser';
import { codeServer, startCodeServer, type CodeServer } from './code-server';
import { Workbench } from './workbench';

const FILES = {
  'window.cir': divider('*@fail ratio: v(out) outside 0.236 0.264 max=0.05', '*@estimate max-sims=8000'),
  'edited.cir': divider('*@fail saved: v(out) > 0.25'),
  'endless.cir': divider('*@fail high: v(out) > 0.26', ENDLESS),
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
      expect(await curveExtent(code.panel.locator('canvas'))).toBeGreaterThan(0.5);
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
      expect(await curveExtent(code.panel.locator('canvas'))).toBeGreaterThan(0.5);
    });

    it('shows progress, and a provisional result when cancelled', async () => {
      await code.openFile('endless.cir');
      await code.lens.click();
      await code.panel.getByText('Provisional', { exact: true }).waitFor();
      expect(await code.panel.locator('section.progress').innerText()).toContain(
        'of at most 50,000,000 simulations',
      );
      await screenshot(code.page, 'vscode-running');
      await code.panel.getByRole('button', { name: 'Cancel' }).click();
      await code.runEnded('endless.cir');
      expect(await code.panel.locator('.status').innerText()).toBe('Cancelled, provisional');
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
