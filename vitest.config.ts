import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Generous, since no test measures time: these only end one that hangs.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The built package runs as users run it, not through Vite.
    server: { deps: { external: [/\/dist\//] } },
    expect: { poll: { timeout: 30_000, interval: 50 }, requireAssertions: true },
  },
});
