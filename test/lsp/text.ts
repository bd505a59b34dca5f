import type { Position, Range, TextEdit } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';

const documentOf = (text: string) => TextDocument.create('', 'spice', 0, text);

/** The position of the `|` in a stretch of the text, or of its start. */
export function positionOf(text: string, stretch: string): Position {
  const start = text.indexOf(stretch.replace('|', ''));
  if (start < 0) throw new Error(`The text has no "${stretch}".`);
  return documentOf(text).positionAt(start + Math.max(stretch.indexOf('|'), 0));
}

export const textIn = (text: string, range: Range) => documentOf(text).getText(range);

export const applied = (text: string, edits: TextEdit[]) => TextDocument.applyEdits(documentOf(text), edits);
