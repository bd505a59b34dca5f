import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { cannotWrite, InputError } from '../../protocol/failure';
import { FILES } from './store';

/** Keeps other runs out of a folder until the returned function is called. A dead run's lock is taken over. */
export function lockFolder(folder: string): () => void {
  const file = join(folder, FILES.lock);
  const release = (): void => rmSync(file, { force: true });
  for (let attempt = 0; ; attempt++) {
    try {
      writeFileSync(file, `${process.pid} ${hostname()}`, { flag: 'wx' });
      return release;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw cannotWrite(file, error);
    }
    const holder = holderOf(folder);
    if (holder || attempt > 0)
      throw new InputError(
        `Another run (process ${holder}) is using ${folder}. Wait for it, or choose another folder. If it has died, delete ${file}.`,
      );
    release();
  }
}

/** The process that is working in a folder, if there is one. */
export function holderOf(folder: string): string | undefined {
  try {
    const [pid, host] = readFileSync(join(folder, FILES.lock), 'utf8').split(' ');
    if (!host) return undefined;
    if (host === hostname()) process.kill(Number(pid), 0);
    return `${pid} on ${host}`;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM' ? 'of another user' : undefined;
  }
}
