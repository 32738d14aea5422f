// What `openssl speed` does, on this Node's OpenSSL: node-speed.cjs SECONDS, with a private key in the variable KEY.
const { createPrivateKey, privateEncrypt, publicDecrypt } = require('node:crypto');

const key = createPrivateKey(process.env.KEY);
const digest = Buffer.alloc(36, 1);
const signature = privateEncrypt(key, digest);

function rate(seconds, work) {
  const start = performance.now();
  let count = 0;
  for (; performance.now() - start < seconds * 1000; count++) work();
  return (count * 1000) / (performance.now() - start);
}

const seconds = Number(process.argv[2]);
const sign = rate(seconds, () => privateEncrypt(key, digest));
console.log(JSON.stringify({ sign, verify: rate(seconds / 4, () => publicDecrypt(key, signature)) }));
