import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    maxWorkers: '100%',
    // Generous on purpose: a limit here catches a hang and is never a measure of speed.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
