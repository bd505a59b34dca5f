import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { nativeVersion } from '../faults/fixtures';
import { eventually } from '../lsp/client';
import { chanceAbove, expectRate } from '../lsp/divider';
import { EXPORTS } from '../lsp/exports';
import { describeWith, ngspice } from '../support/components';
import { chromium, launchBrowser, screenshot } from '../webview/browser';
import { codeServer, startCodeServer, type CodeServer } from './code-server';
import { Workbench } from './workbench';

// Each step builds on the one before.
describeWith([codeServer, chromium, ngspice], 'a newcomer in a real VS Code', () => {
  let server: CodeServer;
  let browser: Browser;
  let code: Workbench;
  let folder: string;

  const line = (hasText: string | RegExp) => code.page.locator('.view-line', { hasText }).first();
  const fromStatusBar = async (choice: string) => {
    await code.page.locator('.statusbar').getByText('SigmaLens', { exact: true }).click();
    await code.pick(choice);
  };

  beforeAll(async () => {
    // VS Code takes its PATH from a login shell, not from the tests.
    server = await startCodeServer({ 'sigmalens.ngspicePath': process.env.NEWER_NGSPICE });
    browser = await launchBrowser();
    const workspace = server.workspace({ 'kicad.cir': EXPORTS.kicad });
    folder = workspace.folder;
    code = await Workbench.open(browser, workspace.url, { trusted: true });
  });
  afterEach(({ task }) => screenshot(code.page, `first-${task.name.replace(/\W+/g, '-')}`));
  afterAll(async () => {
    await browser?.close();
    await server?.stop();
  });

  it('goes from an export to a rate in three clicks, and leaves the export alone', async () => {
    await code.openFile('kicad.cir');
    await code.lensSaying('Add a spec').click();
    const offer = code.page.locator('.quick-input-widget').getByText('250m at nominal');
    await offer.waitFor();
    await screenshot(code.page, 'first-offer');
    await offer.click();
    await code.panel.getByRole('button', { name: 'Add spec and estimate' }).click();
    await code.panel.locator('main[data-state=ended] .verdict', { hasText: /^Pass/ }).waitFor();
    expect((await code.shownRate()).probability).toBeLessThan(1e-6);
    await code.openFile('kicad.cir');
    await line(/R1.*of.the.blame/).waitFor();
    await code.lensSaying('Open kicad.sigma').click();
  });

  it('completes, corrects and explains an annotation', async () => {
    await code.replaceLine('*@vary', '');
    await code.page.keyboard.type('*@va');
    await code.page.locator('.suggest-widget .monaco-list-row.focused', { hasText: 'vary' }).waitFor();
    await code.page.keyboard.press('Tab');
    await code.page.locator('.suggest-widget').getByText('r2', { exact: true }).waitFor();
    await screenshot(code.page, 'first-completion');
    await code.page.keyboard.press('Escape');
    await code.page.keyboard.insertText('r1 r2 norml sigma=2%');
    await code.page.locator('.squiggly-error').first().waitFor();
    await code.command('Quick Fix...');
    await code.page.locator('.action-widget').getByText('Change "norml" to "normal"').waitFor();
    await code.page.keyboard.press('Enter');
    await code.page.locator('.squiggly-error').waitFor({ state: 'detached' });
    await code.command('Show or Focus Hover');
    await code.page.getByText('2 variables, sigma 200 to 600 Ω').waitFor();
  });

  it('estimates by a chosen method, and goes on to half the error', async () => {
    await code.page.keyboard.press('Escape');
    await code.replaceLine('*@fail', '*@fail high: v(/out) > 0.255');
    await fromStatusBar('Estimate with method…');
    await code.page.getByPlaceholder(/The method for this run/).waitFor();
    await code.pick('subset');
    await code.panel.locator('main[data-state=ended] .effort', { hasText: 'subset' }).waitFor();
    const first = await code.shownRate();
    await code.panel.getByRole('button', { name: 'Continue to half the error' }).click();
    // The panel rounds errors to two digits.
    await eventually(async () =>
      expect((await code.shownRate()).relativeError).toBeLessThan(0.55 * first.relativeError),
    );
    await code.runEnded('kicad.cir');
    expectRate(await code.shownRate(), chanceAbove(0.255));
  });

  it('says which ngspice it has, as text to paste', async () => {
    await fromStatusBar('Check ngspice');
    await line(new RegExp(`ngspice:\\s+${nativeVersion},.native`)).waitFor();
    await line(/yes\s+Long-lived.worker/).waitFor();
    await screenshot(code.page, 'first-doctor');
    await code.command('View: Revert and Close Editor');
  });

  it('opens an example as a copy that simulates', async () => {
    await fromStatusBar('Open example…');
    await code.page.getByPlaceholder(/An example to copy/).waitFor();
    await code.pick('sram-read.cir');
    await line('mpu1').waitFor();
    expect(existsSync(join(folder, 'sigmalens-examples/models/generic65.lib'))).toBe(true);
    expect(existsSync(join(folder, 'sigmalens-examples/wires'))).toBe(true);
    await code.command('SigmaLens: Run Nominal');
    await line(/spec.weak_read.passes/).waitFor();
    await line(/vblb.*nominal/).waitFor();
  });

  it('has a walkthrough, whose buttons act on the netlist behind it', async () => {
    const pageShows = (text: RegExp) =>
      eventually(async () => {
        const texts = await Promise.all(code.page.frames().map((frame) => frame.locator('body').innerText()));
        expect(texts.join()).toMatch(text);
      });
    // The output below would leave the list of steps too short to show a whole one.
    await code.page.keyboard.press('Control+J');
    await code.command('SigmaLens: Get Started');
    await code.page.getByText('Check that it simulates').first().waitFor();
    await pageShows(/Any ngspice netlist will do|One simulation first|Two comments|what drives it/);
    await code.page.getByText('Say when it fails', { exact: true }).click();
    await pageShows(/Two comments/);
    await code.page.getByRole('button', { name: 'Add a Spec', exact: true }).click();
    await code.pick('vbl');
    await code.panel.getByRole('button', { name: 'Add spec and estimate' }).click();
    await line(/@fail.vbl:.vbl.outside/).waitFor();
  });
});
