// Renders media/icon.svg as a PNG, since an extension's icon may not be an SVG.
import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import which from 'which';

const browser = await chromium.launch({ executablePath: which.sync('chromium') });
try {
  const page = await browser.newPage({ viewport: { width: 256, height: 256 } });
  await page.setContent(`<body style="margin: 0">${readFileSync('media/icon.svg', 'utf8')}</body>`);
  await page.screenshot({ path: 'media/icon.png', omitBackground: true });
} finally {
  await browser.close();
}
