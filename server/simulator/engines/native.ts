import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import { clearUpAfterUs, endGroupWith, removeAfterUs } from '../../system/reaper';
import { Channel } from './channel';
import { DRIVER, localScratchRoot, Scratch } from './scratch';
import type { Environment } from './startup';
import { WorkerLost, type Engine, type Worker } from './worker';

const PAGE_BYTES = 4096;

export function nativeEngine(executable: string, environment: Environment): Engine {
  return {
    kind: 'native',
    name: `"${executable}" as ngspice`,
    executable,
    keepsCircuit: true,
    workerLifetime: 200e6,
    mostWorkers: Infinity,
    start: () => new NativeWorker(executable, environment),
  };
}

/** ngspice on this machine. The long-lived process starts with the first request for it. */
class NativeWorker implements Worker {
  readonly ready = Promise.resolve();
  private readonly scratch: Scratch;
  private readonly delist: () => void;
  private readonly closing = new AbortController();
  private live?: Channel;
  private lastFresh: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly command: string,
    environment: Environment,
  ) {
    this.scratch = new Scratch(localScratchRoot(), environment);
    this.delist = removeAfterUs(this.scratch.folder);
  }

  run(text: string, timeoutSeconds: number): Promise<string> {
    const { command, scratch } = this;
    const live = (this.live ??= new Channel(
      { command, args: ['-b', scratch.pathOf(DRIVER)], stopSignal: 'KILL' },
      scratch,
    ));
    return scratch.with(text, (name) => live.ask(name, timeoutSeconds));
  }

  runFresh(text: string, timeoutSeconds: number): Promise<string> {
    const answer = this.lastFresh.then(() =>
      this.scratch.with(text, (name) => this.batch(name, timeoutSeconds)),
    );
    // What waits behind a lost request is lost with it, as in a live process.
    this.lastFresh = answer;
    return answer;
  }

  memory(): number | undefined {
    try {
      return PAGE_BYTES * Number(readFileSync(`/proc/${this.live?.pid}/statm`, 'utf8').split(' ')[1]);
    } catch {
      return undefined;
    }
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.live?.stop();
    await Promise.allSettled([this.live?.ended, this.lastFresh]);
    this.scratch.remove();
    this.delist();
  }

  private async batch(name: string, timeoutSeconds: number): Promise<string> {
    if (this.closing.signal.aborted) throw new WorkerLost('crash', '');
    const ngspice = execa(this.command, ['-b', this.scratch.pathOf(name)], {
      cwd: this.scratch.folder,
      env: this.scratch.variables,
      stdin: 'ignore',
      detached: process.platform !== 'win32',
      timeout: Math.ceil(1000 * timeoutSeconds),
      cancelSignal: this.closing.signal,
      killSignal: 'SIGKILL',
      stripFinalNewline: false,
      reject: false,
    });
    endGroupWith(ngspice);
    const delist = clearUpAfterUs(ngspice.pid, 'KILL');
    const { stdout, stderr, exitCode, timedOut, shortMessage } = await ngspice;
    delist();
    const output = `${stderr}\n${stdout}`;
    // ngspice exits 1 after a good run too, so only a signal or a failure to start is a loss.
    if (exitCode !== undefined) return output;
    throw new WorkerLost(timedOut ? 'timeout' : 'crash', timedOut ? output : `${output}\n${shortMessage}`);
  }
}
