import type { Browser, FrameLocator, Locator, Page } from 'playwright-core';

/** A VS Code window, driven as a user would drive it. */
export class Workbench {
  private constructor(readonly page: Page) {}

  /** Each window has its own browser storage, so it is asked about trust afresh. */
  static async open(browser: Browser, url: string, { trusted }: { trusted: boolean }): Promise<Workbench> {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    // This limit only catches a hang.
    page.setDefaultTimeout(120_000);
    await page.goto(url);
    await page.getByRole('button', { name: trusted ? /^Yes, I trust/ : /^No, I don't trust/ }).click();
    return new Workbench(page);
  }

  get panel(): FrameLocator {
    // The walkthrough's pages are webviews too.
    return this.page.frameLocator('iframe.webview.ready[src*=".sigmalens"]').frameLocator('#active-frame');
  }

  get lens(): Locator {
    return this.lensSaying('Estimate failure rate');
  }

  lensSaying(hasText: string | RegExp): Locator {
    return this.page.locator('.codelens-decoration a', { hasText }).filter({ visible: true });
  }

  chart(name: string): Locator {
    return this.panel.getByRole('img', { name });
  }

  /** The row of a past run in the sidebar. */
  pastRun(name: RegExp): Locator {
    return this.page.getByRole('treeitem', { name });
  }

  /** Waits for a replay to open, and closes it. Returns its first lines. */
  async takeReplay(): Promise<string> {
    const lines = this.page.locator('.monaco-editor[data-uri^="untitled:"] .view-lines');
    await lines.getByText('rtop').first().waitFor();
    const text = await lines.innerText();
    await this.command('View: Revert and Close Editor');
    await lines.waitFor({ state: 'detached' });
    return text.replaceAll('\u00a0', ' ');
  }

  async setTheme(theme: string): Promise<void> {
    await this.command('Preferences: Color Theme');
    await this.page.getByPlaceholder(/Select Color Theme/).waitFor();
    await this.pick(theme);
  }

  /** With SCREENS=1, pictures the whole panel: dark, light, and 350 px wide. */
  async lookAt(name: string): Promise<void> {
    if (!process.env.SCREENS) return;
    const size = this.page.viewportSize()!;
    const frame = this.page.locator('iframe.webview.ready');
    await this.command('Notifications: Clear All Notifications');
    await this.command('View: Toggle Primary Side Bar Visibility');
    for (const [theme, width] of [
      ['Light Modern', 350],
      ['Light Modern', 700],
      ['Dark Modern', 530],
    ] as const) {
      await this.setTheme(theme);
      await this.page.setViewportSize({ width: 2 * width + 48, height: 900 });
      await this.page.waitForTimeout(1000);
      const height = await this.panel.locator('main').evaluate((main) => main.scrollHeight);
      await this.page.setViewportSize({ width: 2 * width + 48, height: height + 160 });
      await this.page.waitForTimeout(1000);
      await frame.screenshot({ path: `test-results/screen-${name}-${width}.png` });
    }
    await this.page.setViewportSize(size);
    await this.command('View: Toggle Primary Side Bar Visibility');
  }

  notification(text: string): Locator {
    return this.page.locator('.notification-toast', { hasText: text });
  }

  async openFile(name: string): Promise<void> {
    await this.page.getByRole('treeitem', { name }).dblclick();
    await this.page.locator(`.monaco-editor[data-uri$="/${name}"] .view-line`).first().waitFor();
  }

  async command(title: string): Promise<void> {
    await this.page.keyboard.press('F1');
    await this.pick(title, '>');
  }

  /** Chooses from the open quick pick. */
  async pick(label: string, prefix = ''): Promise<void> {
    const picker = this.page.locator('.quick-input-widget');
    await picker.locator('input[type=text]').fill(prefix + label);
    await picker.getByText(label, { exact: true }).first().click();
  }

  /** Types over the line that holds `old`, and does not save. */
  async replaceLine(old: string, text: string): Promise<void> {
    await this.page.locator('.view-line', { hasText: old }).click();
    await this.page.keyboard.press('End');
    await this.page.keyboard.press('Shift+Home');
    await this.page.keyboard.insertText(text);
  }

  /** Waits for the end of a run of this netlist. */
  async runEnded(netlist: string): Promise<void> {
    await this.panel.locator('main[data-state=ended] h1', { hasText: netlist }).waitFor();
  }

  /** The rate and its error, as the panel gives them. */
  async shownRate(): Promise<{ probability: number; relativeError: number }> {
    const text = await this.panel.locator('.rate').innerText();
    const [, probability, percent] = /\n([\d.e-]+)\s+1 in [^]*standard error ([\d.]+)%/.exec(text) ?? [];
    if (!percent) throw new Error(`The panel shows no rate:\n${text}`);
    return { probability: Number(probability), relativeError: Number(percent) / 100 };
  }
}
