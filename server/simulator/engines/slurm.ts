import which from 'which';
import type { Warning } from '../../protocol/estimate';
import { InputError, SimulatorError } from '../../protocol/failure';
import type { RunOptions } from '../../protocol/options';
import { removeAfterUs } from '../../system/reaper';
import { Channel, type Launch } from './channel';
import { canWorkIn, DRIVER, END_OF_ANSWER, Scratch } from './scratch';
import type { Environment } from './startup';
import { WorkerLost, type Engine, type Worker } from './worker';

const EVICTION =
  /CANCELLED|PREEMPT|TIME LIMIT|NODE FAILURE|Force Terminated|has been revoked|Node failure|step aborted|: (Killed|Terminated)/i;
const WAIT_SECONDS = 3600;
const LIVE_ENDED = '@@ended';
/** What Slurm tells a job about itself. The variables that only a user sets, such as `SLURM_QOS`, are not among them. */
const OF_ALLOCATION =
  /^SLURM_(JOB|STEP|NN|NODE|NPROCS|NTASKS|TASK|CPU|MEM|GPU|GTIDS|PROCID|LOCALID|ARRAY|HET|SRUN|LAUNCH|TOPOLOGY|DISTRIBUTION|THREADS|TRES|PTY)/;

/**
 * A job's one task, with ngspice as `$0`. The loop hands a request either to the long-lived ngspice, which starts with
 * the first, or to a new one. Errors are kept out of the output, where they would land in the middle of a number.
 */
const TASK = `exec 3>&1
while read -r kind name; do
  case $kind in
    live) echo "$name" ;;
    fresh) { "$0" -b "$PWD/$name" </dev/null >output 2>errors; cat errors output; echo ${END_OF_ANSWER}; } >&3 2>&3 ;;
    *) echo ${END_OF_ANSWER} >&3 ;;
  esac
done | { read -r first && "$0" -b "$PWD/${DRIVER}" 2>/dev/null; echo ${LIVE_ENDED}${END_OF_ANSWER}; }`;

/** Each worker is a job of one task, so each starts, and is pre-empted, on its own. */
export async function slurmEngine(
  options: RunOptions,
  environment: Environment,
  sharedFolder: string,
  notify: (notice: Warning) => void,
): Promise<Engine> {
  const command = await which('srun', { nothrow: true });
  if (!command)
    throw new SimulatorError('srun was not found. Run SigmaLens on a machine that can submit Slurm jobs.');
  if (!canWorkIn(sharedFolder))
    throw new InputError(
      `ngspice cannot work in ${sharedFolder}, because of a "\`", "{" or "\\". Choose another with --out.`,
    );
  const passedOn = (['partition', 'account', 'time'] as const).flatMap((name) =>
    options[name] ? [`--${name}=${options[name]}`] : [],
  );
  const start = (placing: string[], variables?: NodeJS.ProcessEnv): Worker => {
    const one = ['--unbuffered', '--job-name=sigmalens', '--nodes=1', '--ntasks=1', '--cpus-per-task=1'];
    // ngspice is set up through its environment, which a site's SLURM_EXPORT_ENV or SRUN_EXPORT_ENV would hold back.
    const args = [...one, '--export=ALL', ...placing, '/bin/sh', '-c', TASK, options.ngspice ?? 'ngspice'];
    // SIGTERM makes srun give its allocation back; SIGKILL would leave the job running.
    const launch: Launch = {
      command,
      args,
      variables,
      stopSignal: 'TERM',
      wasEvicted: (errors) => EVICTION.test(errors),
    };
    return new SlurmWorker(launch, new Scratch(sharedFolder, environment));
  };
  // With these, srun would make steps of the job that we run in, which wait for one another's CPUs.
  const inherited = process.env.SLURM_JOB_ID
    ? Object.keys(process.env).filter((name) => OF_ALLOCATION.test(name))
    : [];
  const outside = Object.fromEntries(inherited.map((name) => [name, undefined]));
  const limitSeconds = options.wait ?? WAIT_SECONDS;
  return {
    kind: 'slurm',
    name: 'ngspice through Slurm',
    executable: options.ngspice ?? 'ngspice',
    keepsCircuit: true,
    // A new worker must queue again, so these are kept for longer than local ones.
    workerLifetime: 1e9,
    mostWorkers: Infinity,
    start: () => start(passedOn, outside),
    queue: {
      limitSeconds,
      onLongWait() {
        // The allocation that we run in may be the very thing that our jobs wait for.
        const spare = inherited.length > 0 ? start(['--overlap']) : undefined;
        const meanwhile = spare
          ? `Meanwhile, one runs inside job ${process.env.SLURM_JOB_ID}.`
          : `SigmaLens waits for up to ${limitSeconds} s (--wait).`;
        const message = `The workers are still in Slurm's queue; "squeue --name=sigmalens" says why. ${meanwhile}`;
        notify({ code: 'waiting-for-slurm', message });
        return spare;
      },
    },
  };
}

class SlurmWorker implements Worker {
  readonly ready: Promise<unknown>;
  private readonly channel: Channel;
  private readonly delist: () => void;
  private hasLive = false;

  constructor(
    launch: Launch,
    private readonly scratch: Scratch,
  ) {
    this.delist = removeAfterUs(scratch.folder);
    this.channel = new Channel(launch, scratch);
    this.ready = this.channel.ask('ready', Infinity);
    this.ready.catch(() => undefined);
  }

  run(text: string, timeoutSeconds: number): Promise<string> {
    const start = this.hasLive ? '' : 'live start\n';
    this.hasLive = true;
    return this.scratch.with(text, (name) => this.ask(`${start}live ${name}`, timeoutSeconds));
  }

  runFresh(text: string, timeoutSeconds: number): Promise<string> {
    return this.scratch.with(text, (name) => this.ask(`fresh ${name}`, timeoutSeconds));
  }

  memory(): undefined {
    return undefined;
  }

  async close(): Promise<void> {
    this.channel.stop();
    await this.channel.ended;
    this.scratch.remove();
    this.delist();
  }

  private async ask(line: string, timeoutSeconds: number): Promise<string> {
    const output = await this.channel.ask(line, timeoutSeconds);
    if (!output.endsWith(LIVE_ENDED)) return output;
    throw new WorkerLost(EVICTION.test(this.channel.complaints) ? 'evicted' : 'crash', output);
  }
}
