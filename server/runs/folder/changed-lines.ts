// The user's own text is kept with a run, so that two runs can be compared line by line.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { diffArrays } from 'diff';
import { inclusionsOf } from '../../netlist/text/includes';
import type { Netlist } from '../../netlist/netlist';
import { splitLines } from '../../netlist/text/statements';
import type { LineChange } from '../../protocol/sizing';
import { FILES, readJson, writeJson } from './store';

/** In characters. A larger file is a PDK's or an extraction's. */
const MOST_KEPT = { file: 300_000, all: 1_000_000 };
const MOST_CHANGES = 200;

export function keepTexts(folder: string, { root, companion }: Netlist): void {
  const own = inclusionsOf(root).flatMap(({ inclusion, isInLibrary }) =>
    isInLibrary ? [] : [inclusion.source],
  );
  let room = MOST_KEPT.all;
  const kept = [root.source, ...(companion ? [companion] : []), ...own.slice(1)].filter(
    ({ text }) => text.length <= MOST_KEPT.file && (room -= text.length) >= 0,
  );
  writeJson(folder, FILES.texts, Object.fromEntries(kept.map(({ file, text }) => [file, text])));
}

/** Of the files whose text both runs have kept. Lines count in the later one. */
export function changedLines(earlier: string, later: string): LineChange[] {
  const [before, after] = [earlier, later].map((folder) =>
    existsSync(join(folder, FILES.texts)) ? readJson<Record<string, string>>(folder, FILES.texts) : {},
  );
  return Object.keys(after)
    .flatMap((file) => (Object.hasOwn(before, file) ? changesIn(file, before[file], after[file]) : []))
    .slice(0, MOST_CHANGES);
}

function changesIn(file: string, before: string, after: string): LineChange[] {
  const changes: LineChange[] = [];
  let [line, removed]: [number, string[]] = [1, []];
  const pair = (added: string[]): void => {
    for (let i = 0; i < Math.max(removed.length, added.length); i++)
      changes.push({
        file,
        line: line + Math.min(i, added.length),
        before: removed[i] ?? '',
        after: added[i] ?? '',
      });
    removed = [];
  };
  for (const part of diffArrays(splitLines(before), splitLines(after), {
    maxEditLength: 10 * MOST_CHANGES,
  }) ?? []) {
    if (part.removed) removed = part.value;
    else {
      pair(part.added ? part.value : []);
      line += part.value.length;
    }
  }
  pair([]);
  return changes.filter((change) => change.before.trim() !== change.after.trim());
}
