import { SingleBar } from 'cli-progress';
import { formatProbability, formatProgress } from '../protocol/format';
import type { Progress } from '../protocol/run';

/** Progress on standard error: a bar on a terminal, and a line now and then in a log. */
export class ProgressBar {
  private readonly bar = new SingleBar({
    stream: process.stderr,
    format: '{bar} {count}. {phase}{rate}',
    barsize: 24,
    barCompleteChar: '█',
    barIncompleteChar: '░',
    clearOnComplete: true,
    noTTYOutput: true,
    notTTYSchedule: 10_000,
  });
  private isShown = false;
  private rate = '';

  update(progress: Progress): void {
    const { phase, simulations, maxSimulations, expected = maxSimulations, estimate } = progress;
    if (estimate && estimate.probability < 1) {
      this.rate = `, so far ${estimate.relativeError === null ? 'below ' : ''}${formatProbability(estimate.probability)}`;
    }
    const payload = {
      phase,
      rate: this.rate,
      count: formatProgress(progress),
    };
    this.bar.setTotal(expected);
    if (this.isShown) this.bar.update(simulations, payload);
    else this.bar.start(expected, simulations, payload);
    this.isShown = true;
  }

  /** Clears the bar, so that something else can be printed. The next update shows it again. */
  hide(): void {
    if (this.isShown) this.bar.stop();
    this.isShown = false;
  }
}
