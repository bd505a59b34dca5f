// Makes the pictures of the README and the manual from real runs in a real VS Code.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Locator } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { root } from '../support/components';
import { launchBrowser } from '../webview/browser';
import { startCodeServer } from './code-server';
import { exampleFiles } from './examples';
import { Workbench } from './workbench';

const UNCLUTTERED = {
  'breadcrumbs.enabled': false,
  'editor.fontSize': 12,
  'editor.lineHeight': 25,
  'editor.codeLensFontSize': 12,
  'editor.inlayHints.padding': true,
  'editor.overviewRulerBorder': false,
  'editor.hideCursorInOverviewRuler': true,
  'workbench.colorCustomizations': { 'editorCursor.foreground': '#0000' },
  'editor.wordWrap': 'on',
  'editor.glyphMargin': false,
  'editor.renderLineHighlight': 'none',
  'editor.occurrencesHighlight': 'off',
  'editor.lightbulb.enabled': 'off',
  'editor.scrollBeyondLastLine': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
};

async function open(name: string, edit: (text: string) => string, height: number) {
  const server = await startCodeServer(UNCLUTTERED);
  onTestFinished(() => server.stop());
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const files = exampleFiles(name);
  const { url } = server.workspace({ ...files, [name]: edit(files[name]) });
  const code = await Workbench.open(browser, url, { trusted: true });
  await code.page.setViewportSize({ width: 1448, height });
  await code.openFile(name);
  await code.command('View: Toggle Primary Side Bar Visibility');

  /** From the top of one part to the end of another, so that nothing is cut through. */
  async function picture(file: string, from: Locator, to: Locator) {
    await code.command('Notifications: Clear All Notifications');
    await code.page.mouse.move(0, 0);
    const [first, last] = [(await from.boundingBox())!, (await to.boundingBox())!];
    const border = file === 'screenshot' ? 0 : 12;
    const [x, y, path] = [first.x - border, first.y - border, join(root, `docs/${file}.png`)];
    await code.page.screenshot({
      path,
      clip: { x, y, width: first.width + 2 * border, height: last.y + last.height + 12 - y },
    });
    expect(statSync(path).size).toBeLessThan(400_000);
  }
  const ended = (selector: string) => code.panel.locator(`main[data-state=ended] ${selector}`).first();
  return { code, picture, ended };
}

it('pictures a first spec, and its failure', async () => {
  const { code, picture, ended } = await open(
    'sram-read.cir',
    (text) => text.replace(/^\*@fail.*/m, ''),
    1700,
  );
  await code.lensSaying('Add a spec').click();
  await code.page.getByPlaceholder(/What must stay within limits/).waitFor();
  await code.pick('vbl');
  await code.panel.getByLabel('Fails below').fill('');
  await code.panel.getByLabel('Fails above').fill('850m');
  await picture('pictures/spec', ended('.distribution'), ended('.gallery > section'));
  await code.panel.getByRole('button', { name: 'Add spec and estimate' }).click();
  await ended('.waveforms').waitFor();
  await code.lensSaying('Last:').waitFor();
  await code.panel.getByText('More signals').click();
  await code.panel.getByLabel('v(blb)').check();
  await picture('pictures/waveforms', ended('.waveforms'), ended('.waveforms'));
  // Only the editors: the title bar names a temporary folder, and the status bar the server.
  await picture('screenshot', code.page.locator('.part.editor'), ended('.sweep .gallery'));
});

it('pictures a sizing, and the sign-off after it', async () => {
  const { code, picture, ended } = await open('sram-sizing.cir', (text) => text, 1500);
  await code.lensSaying('Size to pass').click();
  await picture('pictures/sizing', ended('.sizing'), ended('.apply'));
  for (const name of ['Apply', 'Estimate again'])
    await code.panel.getByRole('button', { name, exact: true }).click();
  await picture('pictures/sign-off', ended('.corners'), ended('.rows'));
});
