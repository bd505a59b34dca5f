// A lock reads "PID HOST WRITTEN BIRTH". Earlier releases wrote, and read, only the first two. BIRTH is Linux's alone.
import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { cannotWrite, InputError } from '../../protocol/failure';
import { exists, factsOf } from '../../system/processes';
import { FILES } from './store';

/** For times that are rounded to the second, or taken from a file server's clock. */
const CLOCK_SLACK_MS = 5000;
/** The command line of a run, whether the terminal, the editor or a user's script started it. */
const MAY_BE_OURS = /^$|node|sigmalens|\.[cm]?[jt]s\b/i;

/** Keeps other runs out of a folder until the returned function is called. A dead run's lock is taken over. */
export function lockFolder(folder: string): () => void {
  const file = join(folder, FILES.lock);
  const release = (): void => rmSync(file, { force: true });
  const birth = process.platform === 'linux' ? factsOf(process.pid)?.birth : undefined;
  const text = [process.pid, hostname(), Date.now(), birth ?? []].flat().join(' ');
  for (let attempt = 0; ; attempt++) {
    try {
      if (attempt > 0) release();
      writeFileSync(file, text, { flag: 'wx' });
      return release;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw cannotWrite(file, error);
    }
    const holder = holderOf(folder);
    if (holder || attempt > 0)
      throw new InputError(
        `Another run${holder ? ` (process ${holder})` : ''} is using ${folder}. Wait for it, or choose another folder. If it has died, delete ${file}.`,
      );
  }
}

/** The process that is working in a folder, if there is one. One on another machine is taken to be. */
export function holderOf(folder: string): string | undefined {
  const lock = readLock(join(folder, FILES.lock));
  return lock && (lock.host !== hostname() || isHeld(lock)) ? `${lock.pid} on ${lock.host}` : undefined;
}

interface Lock {
  pid: number;
  host: string;
  written: number;
  birth?: string;
  isOfEarlierRelease: boolean;
}

function readLock(file: string): Lock | undefined {
  try {
    const [pid, host, written, birth] = readFileSync(file, 'utf8').trim().split(' ');
    if (!host) return undefined;
    const time = Number(written) || statSync(file).mtimeMs;
    return { pid: Number(pid), host, written: time, birth, isOfEarlierRelease: !written };
  } catch {
    return undefined;
  }
}

/** Whether the process that now has the lock's number is the one that wrote it. Where that cannot be told, it is. */
function isHeld({ pid, written, birth, isOfEarlierRelease }: Lock): boolean {
  if (!exists(pid)) return false;
  const facts = factsOf(pid);
  if (!facts) return true;
  if (facts.isZombie) return false;
  if (birth && facts.birth) return birth === facts.birth;
  return facts.started < written + CLOCK_SLACK_MS && (!isOfEarlierRelease || MAY_BE_OURS.test(facts.command));
}
