import { execaNode } from 'execa';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import type { Estimate } from '../../server/protocol/estimate';
import type { Extraction } from '../../server/protocol/extraction';
import { formatProbability } from '../../server/protocol/format';
import { eventually } from '../lsp/client';
import { describeWith, ngspice, root } from '../support/components';
import { chromium, curveExtent, launchBrowser, screenshot } from '../webview/browser';
import { codeServer, startCodeServer, type CodeServer } from './code-server';
import { exampleFiles } from './examples';
import { Workbench } from './workbench';

// Each step builds on the one before.
describeWith([codeServer, chromium, ngspice], 'the bit-line example in a real VS Code', () => {
  let server: CodeServer;
  let browser: Browser;
  let code: Workbench;
  let folder: string;

  async function commandLine<Result>(command: string, file: string): Promise<Result> {
    const { stdout } = await execaNode(join(root, 'dist/cli.js'), [command, file, '--json'], {
      cwd: folder,
      nodeOptions: [],
    });
    return JSON.parse(stdout) as Result;
  }
  const selfCapacitance = async (matrix: string, conductor: number) =>
    (
      await code.panel
        .getByRole('region', { name: matrix })
        .locator('td:has(.self)')
        .nth(conductor)
        .innerText()
    )
      .split('±')
      .map(Number);

  beforeAll(async () => {
    server = await startCodeServer();
    browser = await launchBrowser();
    const workspace = server.workspace(
      exampleFiles('bit-line.cir', 'wires/bit-line.lst', 'wires/bit-line.qui'),
    );
    folder = workspace.folder;
    code = await Workbench.open(browser, workspace.url, { trusted: true });
  });
  afterEach(({ task }) => screenshot(code.page, `geometry-${task.name.replace(/\W+/g, '-')}`));
  afterAll(async () => {
    await browser?.close();
    await server?.stop();
  });

  it("goes from its lens to the command line's rate", async () => {
    await code.openFile('bit-line.cir');
    await code.lens.click();
    await code.runEnded('bit-line.cir');
    const { probability } = await commandLine<Estimate>('estimate', 'bit-line.cir');
    expect((await code.shownRate()).probability).toBe(Number(formatProbability(probability!)));
  });

  it('extracts its wires from their lens, and draws them', async () => {
    await code.page.getByRole('treeitem', { name: 'wires' }).click();
    await code.openFile('bit-line.lst');
    await code.lensSaying('Extract capacitance').click();
    await code.runEnded('bit-line.lst');
    const { conductors, mean, sigma } = await commandLine<Extraction>('extract', 'wires/bit-line.lst');
    const bl = conductors.indexOf('bl');
    const shown = await selfCapacitance('Mean ± sigma', bl);
    expect(shown[0]).toBeCloseTo(mean![bl][bl] / 1e-15, 2);
    expect(shown[1]).toBeCloseTo(sigma![bl][bl] / 1e-15, 2);
    expect(await curveExtent(code.chart('Drawing of the conductors'))).toBeGreaterThan(0);
  });

  it('extracts unsaved edits, and turns the drawing by keyboard', async () => {
    const [inOxide] = await selfCapacitance('Nominal capacitance', 0);
    await code.replaceLine('bit-line.qui', 'C bit-line.qui 1.5 0 0 0');
    await code.panel.getByText('Stale: the geometry has changed').waitFor();
    await code.page.locator('.statusbar').getByText('FastCap').waitFor();
    await code.command('SigmaLens: Extract Capacitance');
    await eventually(async () =>
      expect((await selfCapacitance('Nominal capacitance', 0))[0]).toBeCloseTo(inOxide / 2, 2),
    );

    const drawing = () =>
      code.chart('Drawing of the conductors').evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
    const view = code.panel.getByRole('combobox', { name: 'View' });
    expect(await view.inputValue()).toBe('y');
    const endOn = await drawing();
    await view.focus();
    for (const key of ['Home', 'Tab', 'Space']) await code.page.keyboard.press(key);
    expect(await code.panel.getByRole('checkbox').isChecked()).toBe(true);
    expect(await drawing()).not.toBe(endOn);
  });
});
