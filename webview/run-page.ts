import type { Warning } from '../server/protocol/estimate';
import type { PanelAction, RunView } from '../server/protocol/messages';
import { element, fill } from './dom';
import { EstimateView } from './estimate-view';
import { failureView } from './failure-view';
import { ProgressView } from './progress-view';
import { button } from './toolkit';

/**
 * A run from start to finish: its controls around an `EstimateView`. Controls stay in place between
 * updates, since replacing one would swallow a click or drop the keyboard's focus.
 */
export class RunPage {
  private readonly title = element('h1', '');
  private readonly control = button('Cancel', 'secondary', () =>
    this.act({ type: this.view?.state === 'ended' ? 'runAgain' : 'cancel' }),
  );
  private readonly progress = new ProgressView();
  private readonly messages = element('div', 'messages');
  private readonly estimate = new EstimateView();
  private view: RunView | undefined;
  private shownMessages = '';

  readonly element = element('main', '');

  constructor(private readonly act: (action: PanelAction) => void) {
    const header = element('header', '', this.title, this.control);
    fill(this.element, header, this.progress.element, this.messages, this.estimate.element);
    this.element.hidden = true;
  }

  show(view: RunView): void {
    const { netlist, state, estimate } = view;
    const spec = view.spec ?? (estimate?.spec === 'any' ? 'any spec' : estimate?.spec);
    this.view = view;
    this.element.hidden = false;
    this.element.dataset.state = state;
    fill(this.title, spec ?? netlist, spec !== undefined && element('span', 'muted', ` in ${netlist}`));

    const label = state === 'ended' ? 'Run again' : 'Cancel';
    if (this.control.textContent !== label) this.control.textContent = label;
    this.control.toggleAttribute('disabled', state === 'cancelling');
    this.progress.show(view);
    this.showMessages(view);
    this.estimate.show(estimate, state !== 'ended');
  }

  repaint(): void {
    if (this.view) this.show(this.view);
  }

  private showMessages({ notices, failure }: RunView): void {
    const content = JSON.stringify([notices, failure]);
    if (content === this.shownMessages) return;
    this.shownMessages = content;
    fill(
      this.messages,
      failure && failureView(failure, this.act),
      ...notices.map((notice) => this.notice(notice)),
    );
  }

  private notice({ code, message }: Warning): HTMLElement {
    const openSettings = (): void => this.act({ type: 'openSimulatorSettings' });
    const remedy = code === 'embedded-simulator' && button('Set ngspice path', 'secondary', openSettings);
    return element('div', 'callout notice', element('p', '', message), remedy);
  }
}
