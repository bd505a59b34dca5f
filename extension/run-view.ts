import type { RunView } from '../server/protocol/messages';
import type { RunEvent } from '../server/protocol/run';

/** The view of a run after one more of its events. */
export function applyEvent(view: RunView, event: RunEvent): RunView {
  switch (event.type) {
    case 'progress': {
      const { estimate = view.estimate, ...progress } = event.progress;
      return { ...view, progress, estimate };
    }
    case 'notice':
      return { ...view, notices: [...view.notices, event.notice] };
    case 'result':
      return { ...view, state: 'ended', progress: undefined, estimate: event.estimate };
    case 'failure':
      // A number from a run that then broke must not stay on show.
      return { ...view, state: 'ended', progress: undefined, estimate: undefined, failure: event.failure };
  }
}
