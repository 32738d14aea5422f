// `npm run test:quick`: `core`, the client against a real server, key files and the layers.
// With the build, it must stay under half a minute on two cores.
import { defineConfig } from 'vitest/config';
import all from './vitest.config.js';

const include = [
  'test/core/properties',
  'test/conformance/{core,client}',
  'test/formats/{forms,variations,writers}',
  'test/project/imports',
].map((name) => `${name}.test.ts`);

export default defineConfig({ test: { ...all.test, include } });
