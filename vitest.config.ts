import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Generous, since no test measures time: these only end one that hangs.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Much of the time is spent waiting for servers, so even two cores keep two files going.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    // The built package runs as users run it, not through Vite.
    server: { deps: { external: [/\/dist\//] } },
    expect: { poll: { timeout: 30_000, interval: 50 }, requireAssertions: true },
  },
});
