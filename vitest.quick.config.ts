// `npm run test:quick`: the suites that need nothing but Node, and end within half a minute.
import { defineConfig } from 'vitest/config';
import all from './vitest.config.js';

const include = ['test/core/properties', 'test/conformance/{core,client}', 'test/project/imports'].map(
  (name) => `${name}.test.ts`,
);

export default defineConfig({ test: { ...all.test, include } });
