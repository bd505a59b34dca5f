import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { defineConfig } from 'vitest/config';

/** Where scripts/install-newer-ngspice.sh puts it. */
const newer = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'sigmalens/newer-ngspice/bin');

export default defineConfig({
  test: {
    // Many tests wait for a cluster, an editor or a time-out, and leave their core to another.
    maxWorkers: '150%',
    // Generous on purpose: a limit here catches a hang and is never a measure of speed.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    projects: [
      { extends: true, test: { name: 'all', include: ['test/**/*.test.ts'] } },
      {
        extends: true,
        test: {
          name: 'newer-ngspice',
          include: [
            'test/{simulator,cases,examples,faults,oracle}/*.test.ts',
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
