import type { RunResult } from '../../server/protocol/result';
import { element, fill } from '../dom';
import type { Actions } from './actions';
import { CornerView } from './corner-view';
import { DistributionView } from './distribution-view';
import { EstimateView } from './estimate-view';
import { SizingView } from './sizing-view';

/** A result of any kind, for the panel and the report alike. */
export class ResultView {
  private readonly views = {
    estimate: new EstimateView(),
    distribution: new DistributionView(),
    corners: new CornerView(),
    sizing: new SizingView(),
  };

  readonly element = element('div', '');

  show(result: RunResult | undefined, running: boolean, actions: Actions): void {
    const wanted = result && this.views[result.kind].element;
    // A chart takes its size from the page, so it is put there before it is drawn.
    if (this.element.firstChild !== wanted) fill(this.element, wanted);
    if (result?.kind === 'estimate') this.views.estimate.show(result, running, actions);
    if (result?.kind === 'distribution') this.views.distribution.show(result, actions);
    if (result?.kind === 'corners') this.views.corners.show(result, running, actions);
    if (result?.kind === 'sizing') this.views.sizing.show(result, running, actions);
  }
}
