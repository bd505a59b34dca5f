import { watch, type FSWatcher } from 'node:fs';
import { dirname, join } from 'node:path';

/** Watches included files, which can have any name and lie outside the workspace that the editor watches. */
export class DiskWatcher {
  private files = new Set<string>();
  /** By directory, since a file's own watcher is lost when an editor saves by renaming over it. */
  private readonly watchers = new Map<string, FSWatcher>();

  constructor(private readonly onChange: (file: string) => void) {}

  /** From now on, these files and no others. */
  watch(files: string[]): void {
    this.files = new Set(files);
    const directories = new Set(files.map((file) => dirname(file)));
    for (const directory of this.watchers.keys()) if (!directories.has(directory)) this.drop(directory);
    for (const directory of directories) if (!this.watchers.has(directory)) this.add(directory);
  }

  private add(directory: string): void {
    try {
      const watcher = watch(directory, { persistent: false }, (_, name) => {
        const file = join(directory, name ?? '');
        if (this.files.has(file)) this.onChange(file);
      });
      this.watchers.set(
        directory,
        watcher.on('error', () => this.drop(directory)),
      );
    } catch {
      // Not every directory can be watched. Its files are still checked whenever lenses are asked for.
    }
  }

  private drop(directory: string): void {
    this.watchers.get(directory)?.close();
    this.watchers.delete(directory);
  }
}
