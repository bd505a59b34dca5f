// `npm run screenshot`. It goes through vitest because the harness does, and is no part of `npm test`.
import { defineConfig } from 'vitest/config';

export default defineConfig({ test: { include: ['test/e2e/screenshot.ts'], testTimeout: 600_000 } });
