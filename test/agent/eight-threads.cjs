// `node eight-threads.cjs MODULE LABEL`: signs from eight threads with pkcs11js, and prints each message's signature.
const { once } = require('node:events');
const { isMainThread, parentPort, threadId, Worker } = require('node:worker_threads');
const pkcs11js = require('pkcs11js');

const [path, label] = process.argv.slice(2);
const api = new pkcs11js.PKCS11();
api.load(path);

async function main() {
  api.C_Initialize({ flags: pkcs11js.CKF_OS_LOCKING_OK });
  const threads = Array.from({ length: 8 }, () => once(new Worker(__filename, { argv: [path, label] }), 'message'));
  console.log(JSON.stringify(Object.assign({}, ...(await Promise.all(threads)).flat())));
  api.C_Finalize();
}

function signatures() {
  const session = api.C_OpenSession(api.C_GetSlotList(true)[0], pkcs11js.CKF_SERIAL_SESSION);
  api.C_FindObjectsInit(session, [
    { type: pkcs11js.CKA_CLASS, value: pkcs11js.CKO_PRIVATE_KEY },
    { type: pkcs11js.CKA_LABEL, value: label },
  ]);
  const key = api.C_FindObjects(session);
  api.C_FindObjectsFinal(session);
  const signed = {};
  for (let i = 0; i < 25; i++) {
    const message = `message ${i} of thread ${threadId}`;
    api.C_SignInit(session, { mechanism: pkcs11js.CKM_SHA256_RSA_PKCS }, key);
    signed[message] = api.C_Sign(session, Buffer.from(message), Buffer.alloc(256)).toString('hex');
  }
  return signed;
}

if (isMainThread) main();
else parentPort.postMessage(signatures());
