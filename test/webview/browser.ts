import { join } from 'node:path';
import { chromium as browserType, type Browser, type Locator, type Page } from 'playwright-core';
import which from 'which';
import { program, root } from '../support/components';

export const chromium = program('chromium');

export function launchBrowser(): Promise<Browser> {
  return browserType.launch({ executablePath: which.sync('chromium') });
}

export async function screenshot(page: Page, name: string): Promise<void> {
  await page.screenshot({ path: join(root, 'test-results', `${name}.png`), fullPage: true });
}

/** How much of a chart's width its curves span, found by their colour: axes and labels alone give 0. */
export function curveExtent(chart: Locator): Promise<number> {
  return chart.evaluate((canvas: HTMLCanvasElement) => {
    const swatch = new OffscreenCanvas(1, 1).getContext('2d')!;
    swatch.fillStyle = getComputedStyle(canvas).getPropertyValue('--accent');
    swatch.fillRect(0, 0, 1, 1);
    const accent = swatch.getImageData(0, 0, 1, 1).data;

    const { data, width } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
    const columns = new Set<number>();
    for (let pixel = 0; 4 * pixel < data.length; pixel++) {
      const matches = accent.every((channel, index) => Math.abs(data[4 * pixel + index] - channel) < 24);
      if (matches) columns.add(pixel % width);
    }
    return columns.size / width;
  });
}

/** Clicks a failing sample of a scatter plot, found by its colour. */
export async function clickFailure(chart: Locator): Promise<void> {
  const position = await chart.evaluate((canvas: HTMLCanvasElement) => {
    const { data, width } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
    for (let at = 0; at < data.length; at += 4) {
      const isRed = data[at] > data[at + 1] + 80 && data[at] > data[at + 2] + 80 && data[at + 3] > 128;
      if (isRed)
        return { x: ((at / 4) % width) / devicePixelRatio, y: Math.floor(at / 4 / width) / devicePixelRatio };
    }
    throw new Error('The chart shows no failure.');
  });
  await chart.click({ position });
}
