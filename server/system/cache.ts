// Results that are slow to make and depend only on their key, kept in the user's cache folder.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';

export function cacheFile(kind: string, key: unknown): string {
  const root = process.env.XDG_CACHE_HOME ?? process.env.LOCALAPPDATA ?? join(homedir(), '.cache');
  return join(
    root,
    'sigmalens',
    kind,
    `${createHash('sha256').update(JSON.stringify(key)).digest('hex')}.json`,
  );
}

/** A cache that cannot be read or written only costs time. */
export function readCache<T>(file: string): T | undefined {
  try {
    return JSON.parse(readFileSync(file, 'utf8')) as T;
  } catch {
    return undefined;
  }
}

export function writeCache(file: string, content: unknown): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, JSON.stringify(content));
  } catch {
    // See above.
  }
}
