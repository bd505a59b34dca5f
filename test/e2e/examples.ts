import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../support/components';

/** The text of these examples and of their model card, by path, for a workspace. */
export function exampleFiles(...names: string[]): Record<string, string> {
  return Object.fromEntries(
    ['models/generic65.lib', ...names].map((name) => [
      name,
      readFileSync(join(root, 'examples', name), 'utf8'),
    ]),
  );
}
