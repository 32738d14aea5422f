// `node pkcs11-direct.cjs MODULE PIN_FILE THREADS SECONDS`: signatures a second from pkcs11js, with nothing between.
const { readFileSync } = require('node:fs');
const { once } = require('node:events');
const { isMainThread, parentPort, Worker, workerData } = require('node:worker_threads');
const pkcs11js = require('pkcs11js');

const [module_, pinFile, threads, seconds] = isMainThread ? process.argv.slice(2) : workerData.args;
const api = new pkcs11js.PKCS11();
api.load(module_);
if (isMainThread) api.C_Initialize({ flags: pkcs11js.CKF_OS_LOCKING_OK });
const session = api.C_OpenSession(api.C_GetSlotList(true)[0], pkcs11js.CKF_SERIAL_SESSION | pkcs11js.CKF_RW_SESSION);

async function main() {
  api.C_Login(session, pkcs11js.CKU_USER, readFileSync(pinFile, 'utf8').trim());
  const yes = (...types) => types.map((type) => ({ type, value: true }));
  const { privateKey } = api.C_GenerateKeyPair(
    session,
    { mechanism: pkcs11js.CKM_RSA_PKCS_KEY_PAIR_GEN },
    [{ type: pkcs11js.CKA_MODULUS_BITS, value: 2048 }],
    // Stored and private, as the engine's keys are.
    yes(pkcs11js.CKA_TOKEN, pkcs11js.CKA_PRIVATE, pkcs11js.CKA_SENSITIVE, pkcs11js.CKA_SIGN),
  );
  const start = () => new Worker(__filename, { workerData: { args: process.argv.slice(2), privateKey } });
  const rates = await Promise.all(Array.from({ length: threads }, () => once(start(), 'message')));
  api.C_DestroyObject(session, privateKey);
  console.log(rates.reduce((sum, [rate]) => sum + rate, 0));
}

function signatureRate() {
  const [key, digestInfo] = [Buffer.from(workerData.privateKey), Buffer.alloc(51, 1)];
  const start = performance.now();
  let count = 0;
  for (; performance.now() - start < seconds * 1000; count++) {
    api.C_SignInit(session, { mechanism: pkcs11js.CKM_RSA_PKCS }, key);
    api.C_Sign(session, digestInfo, Buffer.alloc(256));
  }
  return (count * 1000) / (performance.now() - start);
}

if (isMainThread) main();
else parentPort.postMessage(signatureRate());
