// Prints the mean milliseconds for a 2048-bit key: generate-keys.mjs node|core COUNT
import { generateKeyPairSync } from 'node:crypto';
import { RSA_generate_key_ex, RSA_new } from 'rsad/core';

const [who, count] = [process.argv[2], Number(process.argv[3])];
const start = performance.now();
for (let i = 0; i < count; i++) {
  if (who === 'core') RSA_generate_key_ex(RSA_new(), 2048);
  else generateKeyPairSync('rsa', { modulusLength: 2048 });
}
console.log((performance.now() - start) / count);
