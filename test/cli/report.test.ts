import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { formatProbability } from '../../server/protocol/format';
import { describeWith, ngspice } from '../support/components';
import { newFolder, sigmalens } from '../support/netlists';
import { divider } from '../lsp/divider';
import { chromium, curveExtent, launchBrowser, screenshot } from '../webview/browser';

describeWith([ngspice, chromium], 'sigmalens report', () => {
  const name = '<!--<script><i>&amp;.cir';
  let run: string;
  let probability: number;

  beforeAll(async () => {
    const netlist = join(newFolder(), name);
    writeFileSync(netlist, divider('*@fail high: v(out) > 0.27 max=1e-5'));
    run = newFolder();
    ({ probability } = JSON.parse((await sigmalens(['estimate', netlist, '--json', '--out', run])).stdout));
  });

  it("writes one page that draws the run, loads nothing, and keeps the user's words as text", async () => {
    const file = join(run, 'report.html');
    expect((await sigmalens(['report', run])).stdout).toBe(`Wrote ${file}`);

    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ viewport: { width: 900, height: 700 } });
    const [requests, complaints]: string[][] = [[], []];
    page.on('request', (request) => requests.push(request.url()));
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    page.on('pageerror', (error) => complaints.push(error.message));
    await page.goto(pathToFileURL(file).href);

    expect(await page.locator('h1').innerText()).toBe(`high in ${name}`);
    expect(await page.locator('.headline').innerText()).toBe(formatProbability(probability));
    expect(await page.locator('button').count()).toBe(0);
    const chart = page.getByRole('img', { name: 'Tail curve' });
    expect(await curveExtent(chart)).toBeGreaterThan(0.5);
    await screenshot(page, 'report-light');

    await page.emulateMedia({ colorScheme: 'dark' });
    await page.setViewportSize({ width: 350, height: 700 });
    await expect.poll(() => curveExtent(chart), { timeout: 60_000 }).toBeGreaterThan(0.4);
    await expect
      .poll(() => page.evaluate(() => document.documentElement.scrollWidth), { timeout: 60_000 })
      .toBe(350);
    await screenshot(page, 'report-dark-narrow');
    expect([requests, complaints]).toEqual([[page.url()], []]);
    await expect(page.addScriptTag({ content: 'document.title = "ran"' })).rejects.toThrow(
      /Content Security Policy/,
    );
  });

  it('writes only what is asked for, and says where in JSON', async () => {
    const csv = join(newFolder(), 'samples.csv');
    expect(JSON.parse((await sigmalens(['report', run, '--csv', csv, '--json'])).stdout)).toEqual({ csv });
    expect(readFileSync(csv, 'utf8')).toMatch(/^sample,.*rtop/);
  });

  it('refuses a folder that is no run, and a file that cannot be written', async () => {
    const empty = newFolder();
    expect((await sigmalens(['report', empty])).exitCode).toBe(2);
    expect(existsSync(join(empty, 'report.html'))).toBe(false);
    expect(await sigmalens(['report', run, '--html', join(empty, 'gone/a.html')])).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('Cannot write the report'),
    });
  });
});
