// A PDK defines thousands of parameters, and the time that ngspice takes to sort them grows with their square.
import { assignmentsOf } from '../../netlist/text/blocks';
import { placeOf, type Statement } from '../../netlist/text/statements';
import type { DeckLine } from './lines';

/** A stretch of the deck, and the top-level `.param` line that it is, if it may be left out. */
export interface Piece {
  lines: DeckLine[];
  definition?: Statement;
}

interface Defining {
  lines: DeckLine[];
  /** None if it is always kept. */
  names: string[];
}

const NAME = /[a-z_][\w.#$]*/g;
/** A value that ends where it seems to, so that it reads the same on a line of its own. */
const CLOSED_VALUE = /^([\w.+-]+|\{[\w\s.+*/(),-]*\}|'[\w\s.+*/(),-]*')$/;

/** Leaves out the parameters whose names stand nowhere else, in the deck or in `commands`. */
export function withoutIdleParameters(pieces: Piece[], commands: Statement[]): DeckLine[] {
  const all = pieces.flatMap(split);
  const definers = new Map<string, Defining[]>();
  const [named, kept] = [new Set<string>(), new Set<Defining>()];
  const read = (text: string): void =>
    text
      .toLowerCase()
      .match(NAME)
      ?.forEach((name) => named.add(name));
  const keep = (piece: Defining): void => {
    kept.add(piece);
    for (const { parts } of piece.lines) for (const part of parts) if (typeof part === 'string') read(part);
  };
  commands.forEach(({ text }) => read(text));
  for (const piece of all) {
    if (piece.names.length === 0) keep(piece);
    for (const name of piece.names) definers.set(name, [...(definers.get(name) ?? []), piece]);
  }
  // A set visits what is added while it is walked.
  for (const name of named) for (const piece of definers.get(name) ?? []) if (!kept.has(piece)) keep(piece);
  return all.flatMap((piece) => (kept.has(piece) ? piece.lines : []));
}

function split({ lines, definition }: Piece): Defining[] {
  if (!definition || /^\.param +[\w.]+ *\(/.test(definition.text)) return [{ lines, names: [] }];
  const assignments = [...assignmentsOf(definition)];
  const isPlain = assignments.every(
    ([name, { token }]) => /^\w+$/.test(name) && CLOSED_VALUE.test(token.text.trim()),
  );
  if (assignments.length < 2 || !isPlain) return [{ lines, names: assignments.map(([name]) => name) }];
  return assignments.map(([name, { token }]) => ({
    lines: [{ parts: [`.param ${name}=${token.text}`], place: placeOf(definition, token) }],
    names: [name],
  }));
}
