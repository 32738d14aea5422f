// `npm run benchmark [SECTION...]`: the figures in docs/performance.md. Nothing else should be running.

import { cpus } from 'node:os';
import { pkcs11, postgres } from './backends.js';
import { decryptionTiming } from './decryption-timing.js';
import { footprint, largeStore } from './footprint.js';
import { keyGeneration } from './generation.js';
import { isolation } from './isolation.js';
import { kernelTiming } from './kernel-timing.js';
import { generationLoad, overload } from './load.js';
import { module } from './module.js';
import { loneCalls, unaryCalls } from './single-calls.js';
import { firstRun, throughput, throughputOnAvx2, variations } from './speed.js';
import { CPUS, run, Table } from './tools.js';
import { transit } from './transit.js';

const SECTIONS: Record<string, (table: Table) => Promise<void>> = {
  throughput,
  throughputOnAvx2,
  firstRun,
  variations,
  loneCalls,
  unaryCalls,
  keyGeneration,
  generationLoad,
  overload,
  footprint,
  largeStore,
  pkcs11,
  postgres,
  transit,
  module,
  isolation,
  kernelTiming,
  decryptionTiming,
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const table = new Table();
for (const name of chosen) {
  const section = SECTIONS[name];
  if (!section) throw new Error(`The sections are ${Object.keys(SECTIONS).join(', ')}.`);
  await section(table);
}
console.log(
  `${cpus()[0]?.model}, ${CPUS} CPUs, Node ${process.versions.node}, ${(await run('openssl', ['version'])).stdout}`,
);
table.print();
