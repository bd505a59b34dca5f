// An ESLint rule. Those on offer pass over imports of types, which tangle a tree just as much.
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';

const known = new Map();

const targetOf = (file, path) => `${resolve(dirname(file), path)}.ts`;

function importsOf(file) {
  if (!known.has(file)) {
    const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
    known.set(
      file,
      [...text.matchAll(/ from '(\.[^']*)';/g)].map(([, path]) => targetOf(file, path)),
    );
  }
  return known.get(file);
}

/** The shortest chain of imports from one file to another. */
function wayBetween(from, to) {
  const ways = new Map([[from, [from]]]);
  for (const [file, way] of ways)
    for (const next of importsOf(file)) if (!ways.has(next)) ways.set(next, [...way, next]);
  return ways.get(to);
}

export const noImportCircles = {
  create: (context) => ({
    'ImportDeclaration, ExportNamedDeclaration[source]'({ source }) {
      const way =
        source.value.startsWith('.') &&
        wayBetween(targetOf(context.filename, source.value), context.filename);
      if (way)
        context.report({
          node: source,
          message: `This import comes back here: ${way.map((file) => basename(file)).join(' → ')}.`,
        });
    },
  }),
};
