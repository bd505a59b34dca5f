import picomatch from 'picomatch';

/** Matches dotted paths. `*` and `?` stay within one name; `**` spans levels. */
export function pathMatcher(pattern: string): (path: string) => boolean {
  if (!isGlob(pattern)) return (path) => path === pattern;
  // Brackets are literal because buses are named with them: `xc[3]`.
  const glob = asFilePath(pattern).replace(/[[\](){}!+@|\\]/g, '\\$&');
  const matches = picomatch(glob, { dot: true, windows: false });
  return (path) => matches(asFilePath(path));
}

/** A pattern covers the names that it matches and all below them. */
export function coverage(pattern: string): (name: string) => boolean {
  const [matches, isBelow] = [pathMatcher(pattern), pathMatcher(`${pattern}.**`)];
  return (name) => matches(name) || matches(name.replace(/#\d+$/, '')) || isBelow(name);
}

/** Finds items by pattern. An annotation in a subcircuit asks once for each instance, so only the paths that begin alike are tried. */
export class PathIndex<T> {
  private readonly order = new Map<string, number>();
  private sorted?: string[];

  constructor(private readonly entries: [path: string, item: T][]) {
    entries.forEach(([path], index) => this.order.set(path, index));
  }

  keys(): Iterable<string> {
    return this.order.keys();
  }

  /** In the order of the entries. */
  matching(pattern: string): T[] {
    const paths = isGlob(pattern)
      ? this.startingWith(pattern.split(/[*?]/)[0]).filter(pathMatcher(pattern))
      : [pattern];
    return this.at(paths);
  }

  /** At any depth. */
  below(path: string): T[] {
    return this.at(this.startingWith(`${path}.`));
  }

  private at(paths: string[]): T[] {
    return paths
      .flatMap((path) => this.order.get(path) ?? [])
      .sort((a, b) => a - b)
      .map((index) => this.entries[index][1]);
  }

  private startingWith(prefix: string): string[] {
    const sorted = (this.sorted ??= [...this.keys()].sort());
    const firstFrom = (text: string): number => {
      let [low, high] = [0, sorted.length];
      while (low < high) {
        const middle = (low + high) >>> 1;
        if (sorted[middle] < text) low = middle + 1;
        else high = middle;
      }
      return low;
    };
    return sorted.slice(firstFrom(prefix), firstFrom(`${prefix}\uffff`));
  }
}

function isGlob(pattern: string): boolean {
  return /[*?]/.test(pattern);
}

function asFilePath(path: string): string {
  return path.replaceAll('/', '\u2215').replaceAll('.', '/');
}
