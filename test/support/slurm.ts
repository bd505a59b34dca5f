import { randomBytes } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { hostname, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { program } from './components';
import { until } from './processes';

export const slurm = [
  ...['slurmctld', 'slurmd', 'srun', 'munged'].map(program),
  { name: 'root, to run slurmd', present: process.getuid?.() === 0 },
];

async function freePort() {
  const server = createServer();
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** A real Slurm of two one-CPU nodes on loopback. Jobs of the partition `urgent` pre-empt those of `work`. */
export async function startCluster() {
  const folder = mkdtempSync(join(tmpdir(), 'slurm-'));
  chmodSync(folder, 0o755);
  const at = (name: string) => join(folder, name);
  for (const name of ['state', 'one', 'two']) mkdirSync(at(name));
  writeFileSync(at('key'), randomBytes(128), { mode: 0o400 });
  const [controller, one, two] = [await freePort(), await freePort(), await freePort()];
  const settings = `ClusterName=test
    SlurmctldHost=${hostname().split('.')[0]}(127.0.0.1)
    SlurmctldPort=${controller}
    SlurmUser=${userInfo().username}
    AuthInfo=socket=${at('munge')}
    StateSaveLocation=${at('state')}
    SlurmdSpoolDir=${at('%n')}
    SlurmctldPidFile=${at('controller.pid')}
    SlurmdPidFile=${at('%n.pid')}
    ProctrackType=proctrack/linuxproc
    TaskPlugin=task/none
    MpiDefault=none
    SlurmdParameters=config_overrides
    CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
    SchedulerParameters=sched_interval=1
    PreemptType=preempt/partition_prio
    PreemptMode=CANCEL
    NodeName=one NodeHostname=localhost NodeAddr=127.0.0.1 Port=${one} CPUs=1
    NodeName=two NodeHostname=localhost NodeAddr=127.0.0.1 Port=${two} CPUs=1
    PartitionName=work Nodes=one,two Default=YES PriorityTier=1
    PartitionName=urgent Nodes=one,two PriorityTier=2 PreemptMode=OFF`;
  writeFileSync(at('slurm.conf'), `${settings.replace(/^ +/gm, '')}\n`);

  const env = { SLURM_CONF: at('slurm.conf') };
  const run = (command: string, ...args: string[]) =>
    execa(command, args, { env, reject: false, stdin: 'ignore' });
  const munged = run(
    'munged',
    '--foreground',
    '--force',
    `--socket=${at('munge')}`,
    `--key-file=${at('key')}`,
    `--pid-file=${at('munge.pid')}`,
    `--seed-file=${at('seed')}`,
  );
  await until(() => existsSync(at('munge')), true);
  const daemons = [
    run('slurmctld', '-D'),
    run('slurmd', '-D', '-N', 'one'),
    run('slurmd', '-D', '-N', 'two'),
    munged,
  ];
  const lines = async (...command: [string, ...string[]]) =>
    (await run(...command)).stdout.split('\n').filter(Boolean);
  await until(() => lines('sinfo', '-h', '-N', '-p', 'work', '-o', '%t'), ['idle', 'idle']);

  return {
    env,
    run,
    /** Our jobs, each as the `squeue` format makes it. */
    jobs: (format = '%T') => lines('squeue', '-h', '-n', 'sigmalens', '-o', format),
    async stop() {
      await run('scancel', '--user', userInfo().username);
      await until(() => lines('squeue', '-h'), []);
      for (const daemon of daemons) daemon.kill();
      await Promise.all(daemons);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
