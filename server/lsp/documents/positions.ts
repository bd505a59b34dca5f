import { Range, uinteger } from 'vscode-languageserver';
import type { Place } from '../../protocol/diagnostic';

/** LSP counts from 0, and clients cut a range short at the end of its line. */
export function rangeOf({ line, column = 1, endColumn }: Place): Range {
  const row = Math.max(line - 1, 0);
  return Range.create(row, column - 1, row, endColumn === undefined ? uinteger.MAX_VALUE : endColumn - 1);
}
