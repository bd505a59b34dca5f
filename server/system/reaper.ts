// A process that is killed outright cannot stop its children, and a busy ngspice does not notice that
// its pipes have closed. So a small shell outlives us: when its input ends, it ends what is still listed.
// Windows needs none, because Node puts children in a job that ends with their parent.
import { spawn, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';

const SCRIPT = `
while IFS= read -r line; do list=$line; done
IFS=$(printf '\\t'); set -f
for item in $list; do
  case $item in
    KILL:*|TERM:*) kill -s "\${item%%:*}" "\${item#*:}" ;;
    FOLDER:*/sigmalens-*) rm -rf -- "\${item#*:}" ;;
  esac
done`;

const listed = new Set<string>();
let input: Socket | undefined;

/** Has a process ended if we die first. Returns the way to take it off the list. */
export function clearUpAfterUs(pid: number | undefined, signal: 'KILL' | 'TERM'): () => void {
  return pid === undefined ? () => undefined : enlist(`${signal}:${pid}`);
}

/** Where a script starts ngspice as its child, that would outlive it and hold its pipes open. `child` must lead a group. */
export function endGroupWith(child: ChildProcess): void {
  if (process.platform === 'win32') return;
  child.once('exit', () => {
    try {
      process.kill(-child.pid!, 'SIGKILL');
    } catch {
      // It was alone.
    }
  });
}

/** The same as `clearUpAfterUs` for a scratch folder. */
export function removeAfterUs(folder: string): () => void {
  return /[\t\n]/.test(folder) ? () => undefined : enlist(`FOLDER:${folder}`);
}

function enlist(item: string): () => void {
  if (process.platform === 'win32') return () => undefined;
  listed.add(item);
  sendList();
  return () => {
    listed.delete(item);
    sendList();
  };
}

function sendList(): void {
  if (!input) {
    // In a session of its own, a signal to our whole group does not reach it.
    const shell = spawn('/bin/sh', ['-c', SCRIPT], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
    input = shell.stdin as Socket;
    for (const emitter of [shell, input]) emitter.on('error', () => undefined).unref();
  }
  input.write(`${[...listed].join('\t')}\n`);
}
