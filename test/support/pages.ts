import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './components';

export const PAGES = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const textOf = (page: string) => readFileSync(join(root, page), 'utf8');

/** A page's fenced blocks. One with a name after its language is a file. */
export function examplesIn(page: string) {
  return [...textOf(page).matchAll(/^```(\w*) ?(\S*)\n([^]*?)^```/gm)].map(([, language, file, text]) => ({
    language,
    file,
    text,
  }));
}
