import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { eventually } from '../lsp/client';
import { describeWith, ngspice } from '../support/components';
import { chromium, curveExtent, launchBrowser, screenshot } from '../webview/browser';
import { codeServer, startCodeServer } from './code-server';
import { exampleFiles } from './examples';
import { Workbench } from './workbench';

const MIRROR = `A current mirror
.include models/generic65.lib
vdd vdd 0 1
iref vdd g 10u
m1 g g 0 0 nch w=1u l=200n
m2 out g 0 0 nch w=1u l=200n
eout out 0 g 0 1
.op
*@vary m*.delvto normal sigma={3n/sqrt(w*l)}
*@fail current: -i(eout) outside 8u 12u max=1e-6
.end
`;

describeWith([codeServer, chromium, ngspice], 'sizing in a real VS Code', () => {
  it('goes from Fail through Apply to Pass, and one Undo takes the sizes back', async () => {
    const server = await startCodeServer();
    onTestFinished(() => server.stop());
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const { folder, url } = server.workspace({ ...exampleFiles(), 'mirror.cir': MIRROR });
    const code = await Workbench.open(browser, url, { trusted: true });
    const press = (name: string) => code.panel.getByRole('button', { name, exact: true }).click();
    const saved = async (expected: RegExp) => {
      await code.command('File: Save All');
      await eventually(() => expect(readFileSync(join(folder, 'mirror.cir'), 'utf8')).toMatch(expected));
    };

    await code.openFile('mirror.cir');
    await code.lens.click();
    await code.panel.locator('.verdict', { hasText: /^Fail/ }).waitFor();
    await code.runEnded('mirror.cir');
    expect(await code.panel.locator('.devices').innerText()).toMatch(
      /m1 and m2\s+100% of the blame\s+[\d.]+ times the area/,
    );
    await screenshot(code.page, 'vscode-sizing-fail');

    await press('Size to pass');
    await code.lensSaying('Size to pass').click();
    await code.panel.locator('.sizing .status', { hasText: /^Met$/ }).waitFor();
    expect(await curveExtent(code.chart('The objective'))).toBeGreaterThan(0.1);
    const proposed = await code.panel.locator('.changes ins').first().innerText();
    await screenshot(code.page, 'vscode-sizing-met');

    await press('Apply');
    await code.panel.getByText('Applied to your netlist').waitFor();
    await code.page.keyboard.press('Control+z');
    await saved(
      /m1 .* w=1u l=200n\nm2 .* w=1u l=200n\n[^]*\*@tune w_m\d: m1.w m2.w 1u 10u[^]*\*@minimize 2\*w_m\d\*l_m\d/,
    );
    await press('Apply');
    await press('Estimate again');
    await code.panel.locator('.rate .verdict', { hasText: /^Pass/ }).waitFor();
    await saved(new RegExp(proposed));
    await screenshot(code.page, 'vscode-sizing-pass');
  });
});
