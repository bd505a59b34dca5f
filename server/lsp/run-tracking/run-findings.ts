// What a run's events say about the lines of its netlist.
import { warningAt, type Diagnostic } from '../../protocol/diagnostic';
import type { Warning } from '../../protocol/estimate';
import type { Nominal } from '../../protocol/result';
import type { RunEvent } from '../../protocol/run';
import type { NominalValues } from '../documents/open-netlist';

export function objectionsIn(event: RunEvent): Diagnostic[] {
  switch (event.type) {
    case 'failure':
      // The lens says this better, to one who has only asked for a nominal run.
      return event.failure.diagnostics.filter(({ code }) => code !== 'no-spec' && code !== 'no-variable');
    case 'notice':
      return placed([event.notice]);
    case 'result':
      return placed(
        event.result.kind === 'corners'
          ? event.result.rows.flatMap((row) => row.warnings)
          : event.result.warnings,
      );
    case 'nominal':
      return [
        ...placed(event.nominal.warnings),
        ...event.nominal.specs
          .filter(({ fails }) => fails)
          .map(({ name, place }) =>
            warningAt(
              place,
              'fails-at-nominal',
              `Spec "${name}" fails with no variation at all. Check that *@fail states the failure, not the goal.`,
            ),
          ),
      ];
    default:
      return [];
  }
}

export function valuesOf({ measures, specs }: Nominal): NominalValues {
  return new Map([
    ...measures.map(({ name, value }) => [name, value] as const),
    ...specs.map(({ expression, value }) => [expression.toLowerCase(), value] as const),
  ]);
}

/** The specs that were added only to read a node become plain measures. */
export function withoutProbes(nominal: Nominal, probes: Set<string>): Nominal {
  const read = nominal.specs
    .filter(
      ({ name, expression }) => probes.has(name) && !nominal.measures.some((own) => own.name === expression),
    )
    .map(({ expression, place, value }) => ({ name: expression, place, value }));
  const specs = nominal.specs.filter(({ name }) => !probes.has(name));
  return { ...nominal, specs, measures: [...nominal.measures, ...read] };
}

function placed(warnings: Warning[]): Diagnostic[] {
  return warnings.flatMap(({ place, code, message, cure }) =>
    place ? [{ ...warningAt(place, code, message), ...(cure && { cure }) }] : [],
  );
}
