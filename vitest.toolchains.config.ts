// `npm run test:toolchains`. These install from the registry, so they are not part of `npm test`.
import { defineConfig } from 'vitest/config';
import all from './vitest.config.js';

export default defineConfig({ test: { ...all.test, include: ['test/toolchains/*.check.ts'], hookTimeout: 300_000 } });
