import { readFileSync, statSync } from 'node:fs';
import { decode } from './encoding';
import { LIMITS } from '../screening/limits';
import { splitStatements, type Statement } from './statements';

export interface Source {
  file: string;
  text: string;
  statements: Statement[];
}

/** Reads netlist files, unsaved text first, and keeps their statements until they change. */
export class Sources {
  private readonly cache = new Map<string, { version: string; source: Source }>();

  constructor(
    private readonly unsaved: (file: string) => string | undefined = () => undefined,
    /** Reads all but the unsaved files. */
    private readonly parent?: Sources,
  ) {}

  /** These files with other texts, and the rest as they are here. */
  withTexts(texts: Map<string, string>): Sources {
    return new Sources((file) => texts.get(file), this);
  }

  exists(file: string): boolean {
    if (this.unsaved(file) !== undefined) return true;
    if (this.parent) return this.parent.exists(file);
    try {
      return statSync(file).isFile();
    } catch {
      return false;
    }
  }

  /** The file, or why it cannot be read. */
  read(file: string, hasTitle: boolean): Source | string {
    const key = `${hasTitle}:${file}`;
    try {
      const unsaved = this.unsaved(file);
      if (unsaved === undefined && this.parent) return this.parent.read(file, hasTitle);
      const version = unsaved ?? versionOnDisk(file);
      const cached = this.cache.get(key);
      if (cached?.version === version) return cached.source;
      const text = unsaved ?? decode(readFileSync(file));
      let statements: Statement[] | undefined;
      const source = {
        file,
        text,
        // The text alone tells whether a run is stale, or what a keystroke has changed.
        get statements(): Statement[] {
          return (statements ??= splitStatements(file, text, hasTitle));
        },
      };
      this.cache.set(key, { version, source });
      return source;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      return code === 'ENOENT' ? 'there is no such file' : message;
    }
  }
}

function versionOnDisk(file: string): string {
  const stats = statSync(file);
  if (!stats.isFile()) throw new Error('it is not a file');
  if (stats.size > LIMITS.fileBytes) throw new Error(`it is larger than ${LIMITS.fileBytes / 2 ** 20} MB`);
  return `${stats.mtimeMs}:${stats.ctimeMs}:${stats.size}`;
}
