import { SingleBar } from 'cli-progress';
import { formatProbability, formatProgress } from '../protocol/format';
import type { Progress } from '../protocol/run';
import { printLines } from './output';

const LOG_EVERY_MS = 10_000;

/** Progress on standard error: a bar on a terminal, and a line now and then in a log. */
export class ProgressBar {
  private readonly bar = new SingleBar({
    stream: process.stderr,
    format: '{bar} {words}',
    barsize: 16,
    barCompleteChar: '█',
    barIncompleteChar: '░',
    clearOnComplete: true,
  });
  private isShown = false;
  private logged = -Infinity;
  private rate = '';

  update(progress: Progress): void {
    const { phase, simulations, maxSimulations, expected = maxSimulations, estimate } = progress;
    if (estimate && estimate.probability < 1) {
      this.rate = `, so far ${estimate.relativeError === null ? 'below ' : ''}${formatProbability(estimate.probability)}`;
    }
    const words = `${formatProgress(progress)}. ${phase}${this.rate}`;
    if (!process.stderr.isTTY) return this.log(words);
    if (!this.isShown) this.bar.start(expected, simulations, { words });
    this.isShown = true;
    this.bar.setTotal(expected);
    this.bar.update(simulations, { words });
  }

  /** Clears the bar, so that something else can be printed. The next update shows it again. */
  hide(): void {
    if (this.isShown) this.bar.stop();
    this.isShown = false;
  }

  private log(words: string): void {
    if (performance.now() < this.logged + LOG_EVERY_MS) return;
    this.logged = performance.now();
    printLines([words], process.stderr);
  }
}
