import { distance } from 'fastest-levenshtein';

/** ` Did you mean "x"?` for the nearest of the names, or nothing if none is near. */
export function didYouMean(written: string, names: Iterable<string>): string {
  let best: string | undefined;
  let least = Math.max(2, written.length / 3 + 1);
  for (const name of names) {
    if (Math.abs(name.length - written.length) >= least) continue;
    const edits = distance(written, name);
    if (edits < least && name !== written) [best, least] = [name, edits];
  }
  return best === undefined ? '' : ` Did you mean "${best}"?`;
}
