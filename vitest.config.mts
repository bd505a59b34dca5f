import { availableParallelism, homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** Where scripts/install-newer-ngspice.sh puts it. */
const newer = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'sigmalens/newer-ngspice/bin');

/** The suites of a real editor, a cluster, an installation or many whole runs, the longest first. */
const SLOW = [
  'e2e/estimate',
  'simulator/slurm',
  'packages/npm',
  'e2e/whole-loop',
  'cases/references',
  'estimators/subset',
  'estimators/hard',
  'hunt/hunt',
  'faults/verdicts',
  'runs/faults',
  'advice/advice',
  'faults/arrival',
  'docs/examples',
  'e2e/first-minute',
  'lsp/fixes',
  'runs/sizing',
  'faults/simulator',
  'cli/estimate',
  'simulator/audit',
  'simulator/testbench',
  'simulator/shortcuts',
  'e2e/geometry',
  'e2e/sizing',
  'runs/remedies',
  'simulator/builds',
  'simulator/proved',
  'faults/broken-shortcuts',
  'faults/among-commands',
  'runs/table-warnings',
  'runs/folder',
  'runs/grid',
  'simulator/fast-paths',
  'cases/pdks',
].map((name) => `test/${name}.test.ts`);

/** A long suite that starts last would leave a core idle. */
class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = ({ moduleId }: TestSpecification) =>
      [...SLOW, ''].findIndex((path) => moduleId.endsWith(path));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    // Many tests wait for a cluster, an editor or a time-out, and leave their core to another.
    maxWorkers: Math.ceil(1.5 * availableParallelism()),
    sequence: { sequencer: LongestFirst },
    // Generous on purpose: a limit here catches a hang and is never a measure of speed.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    projects: [
      { extends: true, test: { name: 'quick', include: ['test/**/*.test.ts'], exclude: SLOW } },
      { extends: true, test: { name: 'slow', include: SLOW } },
      {
        extends: true,
        test: {
          name: 'newer-ngspice',
          include: [
            'test/{simulator,cases,examples,faults,oracle,hunt}/*.test.ts',
            'test/netlist/reading.test.ts',
            'test/e2e/first-minute.test.ts',
          ],
          // A cluster on one machine is slow, and passes on whatever a worker says.
          exclude: ['test/simulator/slurm.test.ts'],
          env: { NEWER_NGSPICE: join(newer, 'ngspice'), PATH: `${newer}${delimiter}${process.env.PATH}` },
        },
      },
    ],
  },
});
