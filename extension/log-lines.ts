import { formatDiagnostic } from '../server/protocol/diagnostic';
import { formatQuantity } from '../server/protocol/format';
import type { LogLine } from '../server/protocol/result';
import type { RunEvent } from '../server/protocol/run';

/** What the output channel says of an event. VS Code makes a link of `file:line`. */
export function logLinesOf(event: RunEvent): string[] {
  const shown = (value: number | null): string =>
    value === null ? 'not measured' : formatQuantity(value, 5);
  switch (event.type) {
    case 'log':
      return event.lines.map(placed);
    case 'notice':
      return [placed({ text: event.notice.message, place: event.notice.place })];
    case 'failure': {
      const { diagnostics, message } = event.failure;
      return diagnostics.length > 0 ? diagnostics.map(formatDiagnostic) : [message];
    }
    case 'nominal': {
      const { measures, specs, simulator, warnings } = event.nominal;
      return [
        `At nominal, by ${simulator.kind} ngspice ${simulator.version}:`,
        ...measures.map(({ name, value }) => `  ${name} = ${shown(value)}`),
        ...specs.map(
          ({ name, expression, value, fails }) =>
            `  spec ${name} ${fails ? 'FAILS' : 'passes'}: ${expression} = ${shown(value)}`,
        ),
        ...warnings.map(({ message, place }) => placed({ text: message, place })),
      ];
    }
    default:
      return [];
  }
}

function placed({ text, place }: LogLine): string {
  return place ? `${place.file}:${place.line}: ${text}` : text;
}
