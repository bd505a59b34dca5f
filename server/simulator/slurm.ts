import which from 'which';
import { SimulatorError } from '../protocol/failure';
import type { RunOptions } from '../protocol/run';
import { PipedWorker, type Environment } from './piped';
import type { Engine } from './worker';

const EVICTION =
  /CANCELLED|PREEMPT|TIME LIMIT|NODE FAILURE|Force Terminated|has been revoked|Node failure|step aborted|: (Killed|Terminated)/i;

/** Each worker is a job of one task, so each starts, and is pre-empted, on its own. */
export async function slurmEngine(
  options: RunOptions,
  environment: Environment,
  sharedFolder: string,
): Promise<Engine> {
  const command = await which('srun', { nothrow: true });
  if (!command)
    throw new SimulatorError('srun was not found. Run SigmaLens on a machine that can submit Slurm jobs.');
  const passedOn = (['partition', 'account', 'time'] as const).flatMap((name) =>
    options[name] ? [`--${name}=${options[name]}`] : [],
  );
  // The shell joins ngspice's errors to its output, which keeps them apart from srun's own.
  const task = ['/bin/sh', '-c', 'exec "$0" -p 2>&1', options.ngspice ?? 'ngspice'];
  const args = [
    '--unbuffered',
    '--job-name=sigmalens',
    '--nodes=1',
    '--ntasks=1',
    '--cpus-per-task=1',
    ...passedOn,
    ...task,
  ];
  // SIGTERM makes srun give its allocation back; SIGKILL would leave the job running.
  const launch = {
    command,
    args,
    scratchRoot: sharedFolder,
    startSeconds: Infinity,
    stopSignal: 'TERM' as const,
    wasEvicted: (errors: string) => EVICTION.test(errors),
  };
  // A new worker must queue again, so these are kept for longer than local ones.
  return {
    kind: 'slurm',
    name: 'ngspice through Slurm',
    isLocal: false,
    keepsCircuit: true,
    workerLifetime: 1e9,
    mostWorkers: Infinity,
    start: () => new PipedWorker(launch, environment),
  };
}
