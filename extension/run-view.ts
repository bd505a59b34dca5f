import type { RunTarget, RunView } from '../server/protocol/messages';
import type { RunRecord } from '../server/protocol/result';
import type { RunEvent } from '../server/protocol/run';

/** Only the question is taken from a run's folder. What may be executed is for the settings to say. */
export function targetOf({ kind, options }: RunRecord, uri: string): RunTarget {
  const { spec, corner, metric, set } = options;
  return { uri, kind: kind === 'corners' ? 'signoff' : kind, spec, corner, metric, options: { set } };
}

/** The view of a run after one more of its events. */
export function applyEvent(view: RunView, event: RunEvent): RunView {
  switch (event.type) {
    case 'progress': {
      const { estimate, sizing, table, folder = view.folder, ...progress } = event.progress;
      return { ...view, progress, folder, result: estimate ?? sizing ?? table ?? view.result };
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
