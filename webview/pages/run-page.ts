import type { Warning } from '../../server/protocol/estimate';
import type { PanelAction, RunView } from '../../server/protocol/messages';
import { element, fill, link, Slot } from '../dom';
import { ExtractionView } from '../geometry/extraction-view';
import { ResultView } from '../results/result-view';
import { describeSubject } from '../wording';
import { failureView } from './failure-view';
import { ProgressView } from './progress-view';
import { button } from './toolkit';

const STALE = 'Stale: the netlist or a file that it includes has changed since this run.';
const STALE_GEOMETRY = 'Stale: the geometry has changed since it was extracted.';
const CUT_OFF = 'This run was cut off before it had a result. Its samples are kept.';

/**
 * A run from start to finish: its controls around a `ResultView`. Controls stay in place between
 * updates, since replacing one would swallow a click or drop the keyboard's focus.
 */
export class RunPage {
  private readonly title = element('h1', '');
  private readonly control = button('Cancel', 'secondary', () =>
    this.act({ type: this.view?.state === 'ended' ? 'runAgain' : 'cancel' }),
  );
  private readonly halveError = link(
    'Continue to half the error',
    () => this.act({ type: 'halveError' }),
    'Keeps the samples so far, and needs about four times as many in all',
  );
  private readonly resume = button('Resume', 'primary', () => this.act({ type: 'resume' }));
  private readonly tools = element(
    'nav',
    'controls',
    link('Compare', () => this.act({ type: 'compare' }), 'Compare with another run'),
    link('Export HTML', () => this.act({ type: 'export', format: 'html' })),
    link('Export CSV', () => this.act({ type: 'export', format: 'csv' })),
    link('Name', () => this.act({ type: 'rename' }), 'Name this run'),
    link('Delete', () => this.act({ type: 'delete' }), 'Delete this run'),
    this.halveError,
  );
  private readonly progress = new ProgressView();
  private readonly messages = new Slot('messages');
  private readonly result = new ResultView();
  private readonly extraction = new ExtractionView((action) => this.act(action));
  private view: RunView | undefined;

  readonly element = element(
    'main',
    'stack',
    element('header', '', this.title, element('div', 'buttons', this.resume, this.control), this.tools),
    this.progress.element,
    this.messages.element,
    this.result.element,
  );

  constructor(private readonly act: (action: PanelAction) => void) {}

  show(view: RunView): void {
    const { netlist, state, result, failure, stale, applied } = view;
    const folder = state === 'ended' && !failure ? view.folder : undefined;
    const subject = view.name ?? (result ? describeSubject(result) : view.spec);
    const warned = [result ?? [], (result && 'rows' in result && result.rows) || []]
      .flat()
      .flatMap(({ warnings = [] }) => warnings);
    const notices = view.notices.filter(
      ({ message }) => !warned.some((warning) => warning.message === message),
    );
    // Another run is read from its verdict, and not from where the last was left.
    if (this.view?.folder && this.view.folder !== view.folder) scrollTo(0, 0);
    this.view = view;
    this.element.dataset.state = state;
    fill(this.title, subject ?? netlist, subject !== undefined && element('span', 'muted', ` in ${netlist}`));

    const label = state === 'ended' ? 'Run again' : 'Cancel';
    if (this.control.textContent !== label) this.control.textContent = label;
    this.control.toggleAttribute('disabled', state === 'cancelling');
    this.tools.hidden = !folder || !result;
    this.halveError.hidden =
      stale === true ||
      result?.kind !== 'estimate' ||
      !['converged', 'budget'].includes(result.status) ||
      !result.relativeError;
    const isShort =
      !result || result.status === 'cancelled' || (result?.kind === 'sizing' && result.status === 'budget');
    this.resume.hidden = !folder || !isShort || stale === true || applied === true;
    this.progress.show(view);
    this.messages.show([notices, failure, stale, !view.geometry, folder && !result], () => [
      failure && failureView(failure, this.act, view.geometry !== undefined),
      stale && element('p', 'callout caution stale', view.geometry ? STALE_GEOMETRY : STALE),
      folder !== undefined && !result && element('p', 'callout caution', CUT_OFF),
      ...notices.map((notice) => this.notice(notice)),
    ]);
    if (!view.geometry) this.extraction.element.remove();
    else if (!this.extraction.element.isConnected) this.element.append(this.extraction.element);
    this.extraction.show(view);
    this.result.show(result, state !== 'ended', {
      button,
      reveal: (place) => this.act({ type: 'reveal', place }),
      replay: folder ? (sample, row) => this.act({ type: 'replay', sample, row }) : undefined,
      size: (remedies) => this.act({ type: 'size', remedies }),
      addSpec:
        folder && !stale
          ? (expression, condition) => this.act({ type: 'addSpec', expression, condition })
          : undefined,
      goOn: folder && !stale ? () => this.act({ type: 'resume' }) : undefined,
      apply: folder && !stale && !applied ? () => this.act({ type: 'apply' }) : undefined,
      estimate: applied ? () => this.act({ type: 'estimate' }) : undefined,
    });
  }

  private notice({ code, message }: Warning): HTMLElement {
    const openSettings = (): void => this.act({ type: 'openSimulatorSettings' });
    const remedy = code === 'embedded-simulator' && button('Set ngspice path', 'secondary', openSettings);
    return element('div', 'callout notice', element('p', '', message), remedy);
  }
}
