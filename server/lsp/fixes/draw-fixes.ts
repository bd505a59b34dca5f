// The remedies for random parameters, which ngspice draws anew at each use, but an alias of them only once.
import { Position, TextEdit } from 'vscode-languageserver';
import type { Statement } from '../../netlist/text/statements';
import type { Diagnostic } from '../../protocol/diagnostic';
import { overruling } from '../../study/overruled';
import { canShareAll, redrawnIn, subcircuitsToShareIn } from '../../study/redrawn';
import type { OpenNetlist } from '../documents/open-netlist';
import { lastLineOf, statementAt } from '../documents/statements-at';
import { insertAfter, insertAtEnd, type Fix } from './insertions';

export function shareDraw(diagnostic: Diagnostic, document: OpenNetlist): Fix[] {
  const { design, variables } = document.study;
  const statement = statementAt(document, diagnostic.line);
  const renamed = renaming(diagnostic, document, '_draw');
  if (!statement || !renamed) return [];
  const { name, edit } = renamed;
  const sharing = (among: string, after: Statement[]): Fix => ({
    title: `Share one draw of "${name}" ${among}`,
    edits: [
      edit,
      ...after.map((line) => insertAfter(document, lastLineOf(line), [`.param ${name}=${name}_draw`])),
    ],
    isGuess: true,
  });
  // A companion file, or an excerpt, has no circuit of its own to ask.
  const redrawn =
    design &&
    redrawnIn(design.circuit, variables).find(
      ({ place }) => place.line === diagnostic.line && place.column === diagnostic.column,
    );
  const headers = redrawn ? subcircuitsToShareIn(redrawn).map((block) => block.statement!) : [];
  const isHere = headers.length > 0 && headers.every(({ file }) => file === document.file);
  const isShareable = redrawn ? canShareAll(redrawn) : diagnostic.message.includes('after it');
  return [
    ...(isHere ? [sharing('within each instance', headers)] : []),
    ...(isShareable ? [sharing('among its uses, with no mismatch between them', [statement])] : []),
  ];
}

export function shareLibraryDraws({ cure }: Diagnostic, document: OpenNetlist): Fix | undefined {
  const title = "Draw the library's random parameters once for the whole chip";
  return cure && { title, edits: [insertAtEnd(document, cure.added)], isGuess: true };
}

/** For a top-level `.param` that loses to a random one. */
export function overruleDraw(diagnostic: Diagnostic, document: OpenNetlist): Fix | undefined {
  if (statementAt(document, diagnostic.line)?.keyword !== '.param') return undefined;
  const renamed = renaming(diagnostic, document, '_set');
  const line = renamed && overruling(renamed.name.toLowerCase(), `${renamed.name.toLowerCase()}_set`);
  if (!line || !diagnostic.message.includes(line)) return undefined;
  const title = `Make this value of "${renamed.name}" replace the other`;
  return { title, edits: [renamed.edit, insertAtEnd(document, [line])], isGuess: true };
}

/** Of the parameter whose definition is marked. */
function renaming(
  { line, column = 1 }: Diagnostic,
  { lines }: OpenNetlist,
  suffix: string,
): { name: string; edit: TextEdit } | undefined {
  const [key, name] = /^(?:params:)?([^\s=]+)/i.exec(lines[line - 1].slice(column - 1)) ?? [];
  if (!key || !name) return undefined;
  return { name, edit: TextEdit.insert(Position.create(line - 1, column - 1 + key.length), suffix) };
}
