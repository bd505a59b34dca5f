import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { includeTarget, type Inclusion } from '../../netlist/text/includes';
import { placeOf } from '../../netlist/text/statements';
import type { Place } from '../../protocol/diagnostic';
import { geometryTarget } from '../../study/variation/wires';
import { readersOf, type OpenNetlist } from '../documents/open-netlist';
import { statementsOf } from '../documents/statements-at';
import { samePlace, symbolsOf } from './symbols';

/** Where the name at a place is defined. Two testbenches that include one file may answer differently. */
export function definitionsAt(place: Place, netlists: OpenNetlist[]): Place[] {
  return distinct(
    readersOf(place.file, netlists).flatMap(
      ({ study: { design } }) => (design && symbolsOf(design).at(place)?.symbol.place) ?? [],
    ),
  );
}

/** The uses of the name at a place, in every open netlist that reads its definition. */
export function referencesAt(place: Place, netlists: OpenNetlist[], withDefinition: boolean): Place[] {
  const definitions = definitionsAt(place, netlists);
  const all = definitions.flatMap((definition) =>
    readersOf(definition.file, netlists).flatMap(({ study: { design } }) => {
      const symbol = design && symbolsOf(design).at(definition)?.symbol;
      return symbol && samePlace(symbol.place, definition) ? symbolsOf(design).placesOf(symbol) : [];
    }),
  );
  return distinct(all).filter((use) => withDefinition || !definitions.some((own) => samePlace(own, use)));
}

/** Each include path and `*@extract` file of a document, and the file that it leads to. */
export function linksIn(netlist: OpenNetlist, netlists: OpenNetlist[]): { place: Place; target: string }[] {
  const followed = new Map<number, string>();
  const seen = new Set<Inclusion>(
    readersOf(netlist.file, netlists).flatMap(({ study }) => study.design?.netlist.root ?? []),
  );
  for (const { children } of seen) {
    for (const [{ file, line }, child] of children) {
      if (file === netlist.file) followed.set(line, child.source.file);
      seen.add(child);
    }
  }
  return statementsOf(netlist).flatMap((statement) => {
    const written = includeTarget(statement) ?? geometryTarget(statement);
    if (!written?.path) return [];
    // A section that nothing loads is never followed.
    const beside = resolve(dirname(netlist.file), written.path);
    const target = followed.get(statement.line) ?? (existsSync(beside) ? beside : undefined);
    return target ? [{ place: placeOf(statement, written), target }] : [];
  });
}

function distinct(places: Place[]): Place[] {
  return [...new Map(places.map((place) => [`${place.line}:${place.column}:${place.file}`, place])).values()];
}
