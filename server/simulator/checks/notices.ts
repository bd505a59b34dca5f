// What the user is told when samples are simulated in a slower way.
import { basename } from 'node:path';
import type { Place } from '../../protocol/diagnostic';
import type { Warning } from '../../protocol/estimate';
import type { Suspect } from './suspects';

export function describeSuspect({ place, reason }: Suspect): string {
  return `Suspect ${basename(place.file)}:${place.line}, ${reason}.`;
}

export function processPerSample(cause: string, place?: Place): Warning {
  return {
    code: 'process-per-sample',
    message: `Each sample gets a new ngspice, which is slower. ${cause}`,
    place,
  };
}

export function afterLeak(suspect: Suspect): Warning {
  const cause = `A used one did not measure what a new one did. ${describeSuspect(suspect)}`;
  return processPerSample(cause, suspect.place);
}

export function asWritten(difference: string, suspect: Suspect): Warning {
  const message = `Samples are simulated from your netlist and commands just as they are written, which is slower. ${difference} ${describeSuspect(suspect)}`;
  return { code: 'as-written', message, place: suspect.place };
}

export function withoutShortcuts(difference: string): Warning {
  return {
    code: 'no-shortcuts',
    message: `Each sample runs all its analyses to their end, which is slower. ${difference}`,
  };
}

export function describeDifference(where: string, expression: string, theirs: number, ours: number): string {
  const shown = (value: number): string =>
    Number.isNaN(value) ? 'no value' : String(Number(value.toPrecision(8)));
  return `${where}, plain ngspice gets ${shown(theirs)} for ${expression}, and SigmaLens got ${shown(ours)}.`;
}
