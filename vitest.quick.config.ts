// `npm run test:quick`: `core`, the client against a real server, and the layers. With the build, under half a minute.
import { defineConfig } from 'vitest/config';
import all from './vitest.config.js';

const include = ['test/core/properties', 'test/conformance/{core,client}', 'test/project/imports'].map(
  (name) => `${name}.test.ts`,
);

export default defineConfig({ test: { ...all.test, include } });
