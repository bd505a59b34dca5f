import type { LineChange } from '../../server/protocol/sizing';
import { element, link } from '../dom';
import { fileName } from '../wording';
import type { Actions } from './actions';

/** Lines as they were and as they are to be, with the words that differ marked. */
export function changesView(changes: LineChange[], { reveal }: Actions): HTMLElement {
  return element(
    'div',
    'changes',
    ...changes.flatMap(({ file, line, before, after }, i) => [
      (changes[i - 1]?.file !== file || changes[i - 1].line < line - 1) &&
        element(
          'p',
          'detail',
          link(`${fileName(file)}:${line}`, reveal && (() => reveal({ file, line })), file),
        ),
      before !== '' && element('del', 'name bad', ...marked(before, after)),
      after !== '' && element('ins', 'name good', ...marked(after, before)),
    ]),
  );
}

function marked(text: string, other: string): (string | HTMLElement)[] {
  if (other === '') return [text.trim()];
  const [words, others] = [text, other].map((line) => line.trim().split(/(\s+)/));
  const isSame = (word: string, i: number): boolean =>
    words.length === others.length ? others[i] === word : others.includes(word);
  return words.map((word, i) => (isSame(word, i) || !word.trim() ? word : element('mark', '', word)));
}
