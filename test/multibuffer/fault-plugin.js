// Spoils the kernel's answers in this worker, as TEST_FAULT says. Only "always" spoils those of the self-test, which
// has two lanes.
import { createRequire } from 'node:module';

export default function plugin() {
  const fault = process.env.TEST_FAULT;
  for (const kernel of Object.values(createRequire(import.meta.url)('../../native/build/kernel.node'))) {
    const { operate, testPrimes } = kernel;
    kernel.operate = (keys, indexes, inputs, outputs, confirmed) => {
      operate(keys, indexes, inputs, outputs, confirmed);
      if (indexes.length === 2 && fault !== 'always') return;
      if (fault === 'unconfirmed') confirmed[1] = 0;
      else outputs[9] ^= 1;
    };
    kernel.testPrimes = (pairs, passed) => {
      testPrimes(pairs, passed);
      if (fault === 'all-prime' && passed.length > 2) passed.fill(1);
    };
  }
}
