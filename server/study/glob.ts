import picomatch from 'picomatch';

/** Matches dotted paths. `*` and `?` stay within one name; `**` spans levels. */
export function pathMatcher(pattern: string): (path: string) => boolean {
  if (!isGlob(pattern)) return (path) => path === pattern;
  // Brackets are literal because buses are named with them: `xc[3]`.
  const glob = asFilePath(pattern).replace(/[[\](){}!+@|\\]/g, '\\$&');
  const matches = picomatch(glob, { dot: true, windows: false });
  return (path) => matches(asFilePath(path));
}

export function isGlob(pattern: string): boolean {
  return /[*?]/.test(pattern);
}

function asFilePath(path: string): string {
  return path.replaceAll('/', '\u2215').replaceAll('.', '/');
}
