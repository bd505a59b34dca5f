import type { RunView } from '../server/protocol/messages';
import type { RunEvent } from '../server/protocol/run';

/** The view of a run after one more of its events. */
export function applyEvent(view: RunView, event: RunEvent): RunView {
  switch (event.type) {
    case 'progress': {
      const { estimate, sizing, ...progress } = event.progress;
      return { ...view, progress, result: estimate ?? sizing ?? view.result };
    }
    case 'notice':
      return { ...view, notices: [...view.notices, event.notice] };
    case 'result':
      return { ...view, state: 'ended', progress: undefined, result: event.result, folder: event.folder };
    case 'nominal':
      return { ...view, state: 'ended', progress: undefined };
    case 'layout':
      return { ...view, geometry: { layout: event.layout } };
    case 'extraction': {
      const { extraction, subcircuit } = event;
      return {
        ...view,
        state: 'ended',
        progress: undefined,
        geometry: { ...view.geometry, extraction, subcircuit },
      };
    }
    case 'failure':
      // A number from a run that then broke must not stay on show.
      return { ...view, state: 'ended', progress: undefined, result: undefined, failure: event.failure };
    default:
      // The panel shows nothing of the other events, such as ngspice's log.
      return view;
  }
}
