import type { Diagnostic } from '../../server/protocol/diagnostic';
import type { Failure } from '../../server/protocol/failure';
import type { PanelAction } from '../../server/protocol/messages';
import { element, link } from '../dom';
import { fileName } from '../wording';
import { button } from './toolkit';

const HEADINGS: Record<Failure['kind'], string> = {
  input: 'This netlist cannot be run yet',
  simulator: 'ngspice cannot run',
  internal: 'SigmaLens itself failed',
};

/** Why there is no result, and the way to the remedy. */
export function failureView(
  { kind, message, diagnostics }: Failure,
  act: (action: PanelAction) => void,
  ofGeometry: boolean,
): HTMLElement {
  const view = element(
    'div',
    'callout failure bad',
    element(
      'h2',
      '',
      ofGeometry && kind === 'input' ? 'This geometry cannot be extracted yet' : HEADINGS[kind],
    ),
    diagnostics.length === 0 && element(kind === 'internal' ? 'pre' : 'p', '', message),
    ...diagnostics.map((diagnostic) => problem(diagnostic, act)),
    kind === 'simulator' &&
      button('Set ngspice path', 'primary', () => act({ type: 'openSimulatorSettings' })),
  );
  view.role = 'alert';
  return view;
}

function problem(
  { file, line, column, message }: Diagnostic,
  act: (action: PanelAction) => void,
): HTMLElement {
  const reveal = (): void => act({ type: 'reveal', place: { file, line, column } });
  return element('p', '', link(`${fileName(file)}:${line}`, reveal, file), ' ', message);
}
