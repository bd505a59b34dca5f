import { arch, platform, release } from 'node:os';
import { join } from 'node:path';
import { version } from '../../package.json';
import { Sources } from '../netlist/text/sources';
import { NOMINAL } from '../netlist/values/value';
import type { Checkup } from '../protocol/doctor';
import { toFailure } from '../protocol/failure';
import type { RunOptions } from '../protocol/options';
import { withBench, type Bench } from '../simulator/bench';
import { check } from '../simulator/checks/before-sampling';
import { tryFeatures } from '../simulator/features';
import { Sampler } from '../simulator/sampler';
import { objectionToLive } from '../simulator/traits';
import { prepare } from './prepare';

type Finding = Checkup['findings'][number];

const TRIAL = `A divider, to try ngspice with
v1 in 0 3
r1 in out 2k
r2 out 0 1k
.op
*@vary r1 normal sigma=1%
*@fail high: v(out) > 1.1
.end
`;

/** Tries the ngspice that a netlist in `folder` would get, in the way that a run does. It never throws. */
export async function examine(folder: string, given: Partial<RunOptions>): Promise<Checkup> {
  const checkup: Checkup = {
    format: 1,
    kind: 'doctor',
    sigmalens: version,
    node: process.versions.node,
    system: `${platform()} ${release()} ${arch()}`,
    findings: [],
  };
  const file = join(folder, 'sigmalens-doctor.cir');
  const notes: Finding[] = [];
  try {
    const sources = new Sources((wanted) => (wanted === file ? TRIAL : undefined));
    const { design, specs, options, study } = prepare({ file, options: { ...given, jobs: 1 } }, sources);
    checkup.spiceinit = design.netlist.init.file;
    for (const { line, message } of study.diagnostics)
      notes.push({ name: `.spiceinit, line ${line}`, works: false, detail: message });
    const notify = ({ code, message }: { code: string; message: string }): void => {
      if (code === 'embedded-simulator')
        notes.push({ name: 'Native ngspice', works: false, detail: message });
    };
    await withBench(design, specs, options, { notify }, async (bench) => {
      await tryBench(bench, checkup);
      await bench.pool.close();
    });
  } catch (error) {
    checkup.findings.unshift({ name: 'Simulation', works: false, detail: toFailure(error).message });
  }
  checkup.findings.push(...notes);
  return checkup;
}

async function tryBench(bench: Bench, checkup: Checkup): Promise<void> {
  const { pool, traits, info, engine } = bench;
  checkup.simulator = { ...info, executable: engine.executable, drive: 'batch' };
  const objection = await objectionToLive(pool, traits);
  const checked = await check(bench);
  const [[value]] = await new Sampler(bench, checked).inTurn([NOMINAL]);
  checkup.simulator.drive = checked.isFresh ? 'batch' : 'live';
  checkup.findings.push(
    {
      name: 'Simulation',
      works: Math.abs(value - 1) < 1e-6,
      detail: `a divider that should give 1 V gives ${Number(value.toPrecision(9))}`,
    },
    {
      name: 'Long-lived worker',
      works: !checked.isFresh,
      detail: objection ?? checked.notices[0]?.message ?? '',
    },
    { name: 'Altering a loaded circuit', works: checked.alters, detail: '' },
    ...(await tryFeatures(pool, traits)),
  );
}
