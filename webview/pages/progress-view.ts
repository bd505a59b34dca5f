import { formatProgress } from '../../server/protocol/format';
import type { RunView } from '../../server/protocol/messages';
import { element } from '../dom';
import { spinner } from './toolkit';

export class ProgressView {
  private readonly phase = element('span', 'phase');
  private readonly count = element('span', 'count muted');
  private readonly bar = element('progress', '');

  readonly element = element('section', 'progress', spinner(), this.phase, this.count, this.bar);

  constructor() {
    this.bar.ariaLabel = 'Simulations done';
  }

  show({ state, progress, geometry }: RunView): void {
    this.element.hidden = state === 'ended';
    this.phase.textContent = state === 'cancelling' ? 'Cancelling' : (progress?.phase ?? 'Starting');
    // An extraction has phases, but no budget to count against.
    this.count.hidden = this.bar.hidden = geometry !== undefined;
    this.count.textContent = progress ? formatProgress(progress) : '';
    this.bar.max = progress?.expected ?? progress?.maxSimulations ?? 1;
    this.bar.value = progress?.simulations ?? 0;
  }
}
