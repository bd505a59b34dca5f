import { resolve } from 'node:path';

/** An absolute path in the one spelling that paths are compared in. */
export function fullPath(...parts: string[]): string {
  return withEditorsDrive(resolve(...parts));
}

/** On Windows the editor writes `c:` and the command line `C:`. */
export function withEditorsDrive(path: string): string {
  return /^[A-Z]:[\\/]/.test(path) ? path[0].toLowerCase() + path.slice(1) : path;
}
