import { RANDOM_FUNCTIONS } from '../netlist/functions';
import { expandIncludes, type Inclusion } from '../netlist/includes';
import type { Netlist } from '../netlist/netlist';
import { placeOf, splitLines, type Statement } from '../netlist/statements';
import type { DeckLine } from './deck';

/**
 * The user's own netlist for ngspice to read, with its random functions pinned and its commands
 * taken out. Included files stay on disk where ngspice can be left to read them.
 *
 * `deviation` moves every draw by that much of its unit; 0 is the nominal point.
 */
export function referenceLines(netlist: Netlist, readsFiles: boolean, deviation = 0): DeckLine[] {
  const title =
    splitLines(netlist.root.source.text)[0]
      .replace(/[^\w ]/g, ' ')
      .trim() || 'Untitled';
  const lines: DeckLine[] = [
    { parts: [title] },
    ...pinnedFunctions(netlist, deviation).map((text) => ({ parts: [text] })),
  ];
  const add = (inclusion: Inclusion): void => {
    for (const statement of inclusion.statements) {
      const child = inclusion.children.get(statement);
      if (child && !(readsFiles && canStayOnDisk(child))) add(child);
      else if (isPassedOn(statement))
        lines.push({ parts: [child ? includeLine(child) : cardText(statement)], place: placeOf(statement) });
    }
  };
  add(netlist.root);
  return lines;
}

function isPassedOn({ kind, keyword }: Statement): boolean {
  return kind === 'card' && !/^\.(control|endc|end|backanno|print|plot|title)$/.test(keyword);
}

function cardText({ written }: Statement): string {
  return written.replace(/[µμ]/g, 'u').replace(/\s/g, ' ');
}

function canStayOnDisk(inclusion: Inclusion): boolean {
  const { source, plainPaths, children } = inclusion;
  const hasCommands = source.statements.some(({ kind }) => kind === 'command');
  return (
    source.asOnDisk &&
    plainPaths &&
    !hasCommands &&
    /^[\w./\\:+-]+$/.test(source.file) &&
    [...children.values()].every(canStayOnDisk)
  );
}

function includeLine({ source, section }: Inclusion): string {
  return section === undefined ? `.include "${source.file}"` : `.lib "${source.file}" ${section}`;
}

function pinnedFunctions(netlist: Netlist, deviation: number): string[] {
  const cards = expandIncludes(netlist.root).filter(({ kind }) => kind === 'card');
  return [...RANDOM_FUNCTIONS].flatMap(([name, { arity, relative }]) => {
    const call = new RegExp(`\\b${name} *\\(`);
    const isUsed = cards.some(({ text }) => call.test(text));
    // With three arguments, limit is the clamp of LTspice and PSpice.
    const isClamp = name === 'limit' && /lt|ps/.test(netlist.init.behavior);
    if (!isUsed || isClamp || netlist.top.functions.has(name)) return [];
    const spread = `${relative ? 'sl_n*' : ''}sl_a${arity === 3 ? '/sl_s' : ''}`;
    return [
      `.func ${name}(${['sl_n', 'sl_a', 'sl_s'].slice(0, arity).join(',')}) {sl_n${deviation ? `+(${deviation})*${spread}` : ''}}`,
    ];
  });
}
