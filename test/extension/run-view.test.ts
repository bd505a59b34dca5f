import { expect, it } from 'vitest';
import { applyEvent } from '../../extension/run-view';
import type { RunView } from '../../server/protocol/messages';
import type { Nominal } from '../../server/protocol/result';
import type { RunEvent } from '../../server/protocol/run';
import { estimate } from '../webview/estimates';

const started: RunView = { netlist: 'divider.cir', state: 'running', notices: [] };
const partial = estimate({ status: 'cancelled' });
const progress = { phase: 'Level 2', simulations: 100, maxSimulations: 1000 };
const withEstimate: RunEvent = { type: 'progress', progress: { ...progress, estimate: partial } };
const after = (...events: RunEvent[]) => events.reduce(applyEvent, started);

it('keeps the last estimate through progress that has none', () => {
  const view = after(withEstimate, { type: 'progress', progress: { ...progress, simulations: 200 } });
  expect(view).toMatchObject({ state: 'running', result: partial, progress: { simulations: 200 } });
});

it('keeps a notice beside the result', () => {
  const notice = { code: 'embedded-simulator', message: 'Using the embedded ngspice.' };
  const view = after({ type: 'notice', notice }, withEstimate, {
    type: 'result',
    result: estimate(),
    folder: '/run',
  });
  expect(view).toEqual({ ...started, state: 'ended', notices: [notice], result: estimate(), folder: '/run' });
});

it('withdraws the estimate of a run that fails', () => {
  const failure = { kind: 'simulator' as const, message: 'ngspice stopped.', diagnostics: [] };
  expect(after(withEstimate, { type: 'failure', failure })).toEqual({ ...started, state: 'ended', failure });
});

it('ends with a nominal run', () => {
  expect(after(withEstimate, { type: 'nominal', nominal: {} as Nominal }).state).toBe('ended');
});

it('stays cancelling while progress still arrives', () => {
  expect(applyEvent({ ...started, state: 'cancelling' }, withEstimate).state).toBe('cancelling');
});
