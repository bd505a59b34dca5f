// What the system knows of a process. Its number alone says little, since numbers are given out again.
import { readFileSync } from 'node:fs';
import { execaSync } from 'execa';

export interface ProcessFacts {
  /** In milliseconds since 1970. */
  started: number;
  /** Empty if it is not ours to see. */
  command: string;
  /** On Linux: the boot and its tick at which the process began, which no change of the clock moves. */
  birth?: string;
  /** It has ended, and its parent has not asked after it yet. */
  isZombie: boolean;
}

/** /proc counts in these, whatever the kernel's own tick. */
const TICK_MS = 10;
const ASKING_MS = 10_000;
/** The editor asks after a live run at every keystroke, and PowerShell takes half a second. */
const ANSWER_KEPT_MS = 60_000;

let latest: { question: string; answer: string; time: number } | undefined;

export function exists(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Undefined if the system does not tell. */
export function factsOf(pid: number, platform = process.platform): ProcessFacts | undefined {
  try {
    const facts = (platform === 'linux' ? fromProc : platform === 'win32' ? fromPowerShell : fromPs)(pid);
    return Number.isFinite(facts.started) ? facts : undefined;
  } catch {
    return undefined;
  }
}

function fromProc(pid: number): ProcessFacts {
  const read = (path: string): string => readFileSync(`/proc/${path}`, 'utf8');
  // The name before these fields may hold spaces and brackets. See proc(5).
  const fields = read(`${pid}/stat`)
    .replace(/^.*\) /s, '')
    .split(' ');
  const [state, ticks] = [fields[0], Number(fields[19])];
  return {
    started: Date.now() - 1000 * parseFloat(read('uptime')) + TICK_MS * ticks,
    command: read(`${pid}/cmdline`),
    birth: `${read('sys/kernel/random/boot_id').trim()}/${ticks}`,
    isZombie: state === 'Z',
  };
}

function fromPs(pid: number): ProcessFacts {
  const columns = ['stat=', 'lstart=', 'command='].flatMap((column) => ['-o', column]);
  const answer = ask('ps', ['-ww', '-p', String(pid), ...columns]);
  const [, state, started, command] = /^(\S+) +(.*? \d{4}) +(.*)/s.exec(answer)!;
  return { started: Date.parse(`${started} UTC`), command, isZombie: state.startsWith('Z') };
}

function fromPowerShell(pid: number): ProcessFacts {
  const script = `$p = Get-CimInstance Win32_Process -Filter 'ProcessId=${pid}'; $p.CreationDate.ToUniversalTime().ToString('o'); $p.CommandLine`;
  const answer = ask('powershell', ['-NoProfile', '-NonInteractive', '-Command', script]);
  const [started, command = ''] = answer.split(/\r?\n/);
  return { started: Date.parse(started), command, isZombie: false };
}

function ask(program: string, args: string[]): string {
  const question = args.join(' ');
  if (latest?.question !== question || Date.now() > latest.time + ANSWER_KEPT_MS) {
    const { stdout } = execaSync(program, args, { env: { LC_ALL: 'C', TZ: 'UTC0' }, timeout: ASKING_MS });
    latest = { question, answer: stdout.trim(), time: Date.now() };
  }
  return latest.answer;
}
