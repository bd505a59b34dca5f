// Makes the README's picture from a real run in a real VS Code.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { root } from '../support/components';
import { launchBrowser } from '../webview/browser';
import { startCodeServer } from './code-server';
import { exampleFiles } from './examples';
import { Workbench } from './workbench';

const PICTURE = join(root, 'docs/screenshot.png');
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

it('pictures the SRAM example beside its result', async () => {
  const server = await startCodeServer(UNCLUTTERED);
  onTestFinished(() => server.stop());
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const code = await Workbench.open(browser, server.workspace(exampleFiles('sram-read.cir')).url, {
    trusted: true,
  });
  await code.page.setViewportSize({ width: 1448, height: 1100 });
  await code.openFile('sram-read.cir');
  await code.command('View: Toggle Primary Side Bar Visibility');
  await code.lens.click();
  await code.runEnded('sram-read.cir');
  await code.lensSaying('Last:').waitFor();
  await code.page
    .locator('.view-line', { hasText: /of.the.blame/ })
    .first()
    .waitFor();
  await code.command('Notifications: Clear All Notifications');
  await code.page.mouse.move(0, 0);
  // Only the editors: the title bar names a temporary folder, and the status bar the server.
  const editors = (await code.page.locator('.part.editor').boundingBox())!;
  // It ends between two rows of charts, so that nothing is cut through.
  const row = (await code.panel.locator('.gallery > section', { hasText: 'Convergence' }).boundingBox())!;
  await code.page.screenshot({
    path: PICTURE,
    clip: { ...editors, height: row.y + row.height + 14 - editors.y },
  });
  expect(statSync(PICTURE).size).toBeLessThan(400_000);
});
