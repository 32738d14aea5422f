// The specification's rules on state, sizes and return codes.
#include "caller.h"

static CK_BYTE data[4096], output[KEY_BYTES];

static CK_RV create_mutex(void **mutex) { return *mutex = NULL, CKR_OK; }
static CK_RV use_mutex(void *mutex) { return (void)mutex, CKR_OK; }

static void initializing(void) {
  void **entries = (void **)&p11->C_Initialize;
  for (size_t i = 0; i < sizeof *p11 / sizeof(void *) - 1; i++) CHECK(entries[i]);
  CK_INFO info;
  EXPECT(CKR_CRYPTOKI_NOT_INITIALIZED, C_GetInfo(&info));
  EXPECT(CKR_CRYPTOKI_NOT_INITIALIZED, C_SignInit(1, NULL, 1));
  EXPECT(CKR_CRYPTOKI_NOT_INITIALIZED, C_VerifyInit(1, NULL, 1));
  EXPECT(CKR_CRYPTOKI_NOT_INITIALIZED, C_Finalize(NULL));
  EXPECT(CKR_ARGUMENTS_BAD, C_Initialize(&(CK_C_INITIALIZE_ARGS){.pReserved = data}));
  EXPECT(CKR_ARGUMENTS_BAD, C_Initialize(&(CK_C_INITIALIZE_ARGS){.LockMutex = use_mutex}));
  CK_C_INITIALIZE_ARGS arguments = {create_mutex, use_mutex, use_mutex, use_mutex, 0, NULL};
  EXPECT(CKR_CANT_LOCK, C_Initialize(&arguments));
  arguments.flags = CKF_OS_LOCKING_OK;
  OK(C_Initialize(&arguments));
  EXPECT(CKR_CRYPTOKI_ALREADY_INITIALIZED, C_Initialize(NULL));
  EXPECT(CKR_ARGUMENTS_BAD, C_Finalize(data));
  OK(C_GetInfo(&info));
  CHECK(info.cryptokiVersion.major == 2 && info.cryptokiVersion.minor == 40);
}

static void slots(void) {
  CK_SLOT_ID slot = 9;
  CK_ULONG length = 0;
  EXPECT(CKR_BUFFER_TOO_SMALL, C_GetSlotList(CK_TRUE, &slot, &length));
  OK(C_GetSlotList(CK_TRUE, &slot, &length));
  CHECK(length == 1 && slot == 0);
  CK_TOKEN_INFO token;
  EXPECT(CKR_SLOT_ID_INVALID, C_GetTokenInfo(1, &token));
  EXPECT(CKR_ARGUMENTS_BAD, C_GetTokenInfo(0, NULL));
  OK(C_GetTokenInfo(0, &token));
  CHECK(memcmp(token.label, "rsad                            ", 32) == 0 && !(token.flags & CKF_LOGIN_REQUIRED));
  EXPECT(CKR_BUFFER_TOO_SMALL, C_GetMechanismList(0, &slot, &length));
  EXPECT(CKR_MECHANISM_INVALID, C_GetMechanismInfo(0, CKM_RSA_X_509, &(CK_MECHANISM_INFO){0}));
  EXPECT(CKR_NO_EVENT, C_WaitForSlotEvent(CKF_DONT_BLOCK, &slot, NULL));
}

static CK_STATE state_of(CK_SESSION_HANDLE session) {
  CK_SESSION_INFO info;
  OK(C_GetSessionInfo(session, &info));
  return info.state;
}

static void sessions(void) {
  CK_SESSION_HANDLE writer, reader = open_session(), other;
  EXPECT(CKR_SESSION_PARALLEL_NOT_SUPPORTED, C_OpenSession(0, 0, NULL, NULL, &other));
  OK(C_OpenSession(0, CKF_SERIAL_SESSION | CKF_RW_SESSION, NULL, NULL, &writer));
  CHECK(state_of(reader) == CKS_RO_PUBLIC_SESSION && state_of(writer) == CKS_RW_PUBLIC_SESSION);
  EXPECT(CKR_TOKEN_WRITE_PROTECTED, C_CreateObject(writer, NULL, 0, &other));
  EXPECT(CKR_USER_NOT_LOGGED_IN, C_Logout(reader));
  EXPECT(CKR_USER_TYPE_INVALID, C_Login(reader, 7, NULL, 0));
  EXPECT(CKR_OPERATION_NOT_INITIALIZED, C_Login(reader, CKU_CONTEXT_SPECIFIC, NULL, 0));
  EXPECT(CKR_SESSION_READ_ONLY_EXISTS, C_Login(writer, CKU_SO, NULL, 0));
  OK(C_Login(reader, CKU_USER, data, 1000));
  EXPECT(CKR_USER_ALREADY_LOGGED_IN, C_Login(writer, CKU_USER, NULL, 0));
  EXPECT(CKR_USER_ANOTHER_ALREADY_LOGGED_IN, C_Login(writer, CKU_SO, NULL, 0));
  CHECK(state_of(reader) == CKS_RO_USER_FUNCTIONS && state_of(writer) == CKS_RW_USER_FUNCTIONS);
  OK(C_CloseSession(reader));
  EXPECT(CKR_SESSION_HANDLE_INVALID, C_CloseSession(reader));
  OK(C_Logout(writer));
  OK(C_Login(writer, CKU_SO, NULL, 0));
  EXPECT(CKR_SESSION_READ_WRITE_SO_EXISTS, C_OpenSession(0, CKF_SERIAL_SESSION, NULL, NULL, &other));
  // Closing the last session logs out.
  OK(C_CloseSession(writer));
  CHECK(state_of(open_session()) == CKS_RO_PUBLIC_SESSION);

  for (int i = 1; i < 4096; i++) open_session();
  EXPECT(CKR_SESSION_COUNT, C_OpenSession(0, CKF_SERIAL_SESSION, NULL, NULL, &other));
  // Its place has been taken by another.
  EXPECT(CKR_SESSION_HANDLE_INVALID, C_Logout(reader));
  EXPECT(CKR_SESSION_HANDLE_INVALID, C_FindObjectsFinal(CK_INVALID_HANDLE));
  OK(C_CloseAllSessions(0));
}

static void objects(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE key) {
  CK_OBJECT_HANDLE object;
  CK_ULONG found, bits, total = 0;
  EXPECT(CKR_OPERATION_NOT_INITIALIZED, C_FindObjects(session, &object, 1, &found));
  EXPECT(CKR_OPERATION_NOT_INITIALIZED, C_FindObjectsFinal(session));
  EXPECT(CKR_ARGUMENTS_BAD, C_FindObjectsInit(session, NULL, 1));
  EXPECT(CKR_ARGUMENTS_BAD, C_FindObjectsInit(session, &(CK_ATTRIBUTE){CKA_ID, NULL, 20}, 1));
  OK(C_FindObjectsInit(session, NULL, 0));
  EXPECT(CKR_OPERATION_ACTIVE, C_FindObjectsInit(session, NULL, 0));
  for (int i = 0; i < 10; i++, total += found) OK(C_FindObjects(session, &object, 1, &found));
  CHECK(total == 5);
  OK(C_FindObjectsFinal(session));

  CK_ATTRIBUTE unknown[] = {{CKA_EC_POINT, data, 9}, {CKA_MODULUS, NULL, 0}, {CKA_MODULUS_BITS, &bits, sizeof bits}};
  EXPECT(CKR_ATTRIBUTE_TYPE_INVALID, C_GetAttributeValue(session, key, unknown, 3));
  CHECK(unknown[0].ulValueLen == CK_UNAVAILABLE_INFORMATION && unknown[1].ulValueLen == KEY_BYTES && bits == 2048);
  CK_ATTRIBUTE secret = {CKA_PRIVATE_EXPONENT, data, sizeof data}, small = {CKA_MODULUS, data, KEY_BYTES - 1};
  EXPECT(CKR_ATTRIBUTE_SENSITIVE, C_GetAttributeValue(session, key, &secret, 1));
  EXPECT(CKR_BUFFER_TOO_SMALL, C_GetAttributeValue(session, key, &small, 1));
  CHECK(secret.ulValueLen == CK_UNAVAILABLE_INFORMATION && small.ulValueLen == CK_UNAVAILABLE_INFORMATION);
  EXPECT(CKR_OBJECT_HANDLE_INVALID, C_GetAttributeValue(session, key + 1, &small, 1));
  OK(C_GetObjectSize(session, key, &found));
}

/** It makes two signatures, which the test counts in the audit stream. */
static void signing(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE key) {
  CK_MECHANISM *hashed = MECHANISM(CKM_SHA256_RSA_PKCS);
  CK_ULONG length = KEY_BYTES;
  EXPECT(CKR_OPERATION_NOT_INITIALIZED, C_Sign(session, data, 1, output, &length));
  EXPECT(CKR_OPERATION_NOT_INITIALIZED, C_SignUpdate(session, data, 1));
  EXPECT(CKR_ARGUMENTS_BAD, C_SignInit(session, NULL, key));
  EXPECT(CKR_MECHANISM_INVALID, C_SignInit(session, MECHANISM(CKM_SHA256), key));
  EXPECT(CKR_MECHANISM_PARAM_INVALID, C_SignInit(session, MECHANISM(CKM_RSA_PKCS_PSS), key));
  EXPECT(CKR_MECHANISM_PARAM_INVALID, C_SignInit(session, WITH(CKM_RSA_PKCS, length), key));
  EXPECT(CKR_KEY_HANDLE_INVALID, C_SignInit(session, hashed, key + 1));
  EXPECT(CKR_KEY_HANDLE_INVALID, C_SignInit(session, hashed, find(session, CKO_CERTIFICATE, "signer")));
  EXPECT(CKR_KEY_FUNCTION_NOT_PERMITTED, C_SignInit(session, hashed, find(session, CKO_PUBLIC_KEY, "signer")));
  EXPECT(CKR_KEY_FUNCTION_NOT_PERMITTED, C_SignInit(session, hashed, find(session, CKO_PRIVATE_KEY, "inbox")));

  OK(C_SignInit(session, hashed, key));
  EXPECT(CKR_OPERATION_ACTIVE, C_SignInit(session, hashed, key));
  OK(C_Sign(session, data, 100, NULL, &length));
  length--;
  EXPECT(CKR_BUFFER_TOO_SMALL, C_Sign(session, data, 100, output, &length));
  CHECK(length == KEY_BYTES);
  OK(C_Sign(session, data, 100, output, &length));
  EXPECT(CKR_OPERATION_NOT_INITIALIZED, C_SignFinal(session, output, &length));

  CK_BYTE in_parts[KEY_BYTES];
  OK(C_SignInit(session, hashed, key));
  OK(C_SignUpdate(session, data, 70));
  OK(C_SignUpdate(session, NULL, 0));
  OK(C_SignUpdate(session, data + 70, 30));
  OK(C_SignFinal(session, NULL, &length));
  EXPECT(CKR_BUFFER_TOO_SMALL, C_SignFinal(session, in_parts, &(CK_ULONG){0}));
  OK(C_SignFinal(session, in_parts, &length));
  CHECK(memcmp(output, in_parts, KEY_BYTES) == 0);

  // Each failure ends the operation, or the next C_SignInit would fail.
  OK(C_SignInit(session, hashed, key));
  OK(C_SignUpdate(session, data, 1));
  EXPECT(CKR_OPERATION_ACTIVE, C_Sign(session, data, 1, output, &length));
  OK(C_SignInit(session, hashed, key));
  EXPECT(CKR_ARGUMENTS_BAD, C_Sign(session, data, 1, output, NULL));
  OK(C_SignInit(session, MECHANISM(CKM_RSA_PKCS), key));
  EXPECT(CKR_DATA_LEN_RANGE, C_SignUpdate(session, data, sizeof data));
  OK(C_SignInit(session, MECHANISM(CKM_RSA_PKCS), key));
  EXPECT(CKR_DATA_LEN_RANGE, C_Sign(session, data, KEY_BYTES - 10, output, &length));
  OK(C_SignInit(session, MECHANISM(CKM_RSA_PKCS), key));
  EXPECT(CKR_DATA_INVALID, C_Sign(session, data, KEY_BYTES - 11, output, &length));

  CK_RSA_PKCS_PSS_PARAMS pss = {CKM_SHA256, CKG_MGF1_SHA256, KEY_BYTES - 32 - 1};
  EXPECT(CKR_MECHANISM_PARAM_INVALID, C_SignInit(session, WITH(CKM_RSA_PKCS_PSS, pss), key));
  pss.sLen--;
  EXPECT(CKR_MECHANISM_PARAM_INVALID, C_SignInit(session, WITH(CKM_SHA384_RSA_PKCS_PSS, pss), key));
  OK(C_SignInit(session, WITH(CKM_RSA_PKCS_PSS, pss), key));
  EXPECT(CKR_DATA_LEN_RANGE, C_Sign(session, data, 31, output, &length));
}

/** Standard input has "hello", encrypted with SHA-256 and a label of 4,096 zeros. */
static void decrypting(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE key) {
  CK_BYTE ciphertext[KEY_BYTES];
  CHECK(fread(ciphertext, 1, KEY_BYTES, stdin) == KEY_BYTES);
  CK_RSA_PKCS_OAEP_PARAMS oaep = {CKM_SHA256, CKG_MGF1_SHA256, CKZ_DATA_SPECIFIED, data, sizeof data + 1};
  CK_MECHANISM *mechanism = WITH(CKM_RSA_PKCS_OAEP, oaep);
  EXPECT(CKR_MECHANISM_INVALID, C_DecryptInit(session, MECHANISM(CKM_RSA_PKCS), key));
  EXPECT(CKR_MECHANISM_PARAM_INVALID, C_DecryptInit(session, mechanism, key));
  oaep.ulSourceDataLen--;

  CK_ULONG length;
  OK(C_DecryptInit(session, mechanism, key));
  OK(C_Decrypt(session, ciphertext, KEY_BYTES, NULL, &length));
  CHECK(length == KEY_BYTES - 66);
  length = 4;
  EXPECT(CKR_BUFFER_TOO_SMALL, C_Decrypt(session, ciphertext, KEY_BYTES, output, &length));
  OK(C_Decrypt(session, ciphertext, KEY_BYTES, output, &length));
  CHECK(length == 5 && memcmp(output, "hello", 5) == 0);

  OK(C_DecryptInit(session, mechanism, key));
  OK(C_DecryptUpdate(session, ciphertext, 100, NULL, &length));
  OK(C_DecryptUpdate(session, ciphertext, 100, output, &length));
  OK(C_DecryptUpdate(session, ciphertext + 100, KEY_BYTES - 100, output, &length));
  CHECK(length == 0);
  EXPECT(CKR_BUFFER_TOO_SMALL, C_DecryptFinal(session, output + 5, &length));
  OK(C_DecryptFinal(session, output + 5, &length));
  CHECK(length == 5 && memcmp(output + 5, "hello", 5) == 0);

  // Every fault looks alike: a wrong length, a number past the modulus, bad padding, another label.
  CK_BYTE ones[KEY_BYTES + 1];
  memset(ones, 0xff, sizeof ones);
  oaep.ulSourceDataLen = 0;
  CK_BYTE *inputs[] = {ones, ones, ones, ones, data, ciphertext};
  CK_ULONG lengths[] = {0, KEY_BYTES - 1, KEY_BYTES + 1, KEY_BYTES, KEY_BYTES, KEY_BYTES};
  for (int i = 0; i < 6; i++) {
    OK(C_DecryptInit(session, mechanism, key));
    EXPECT(CKR_ENCRYPTED_DATA_INVALID, C_Decrypt(session, inputs[i], lengths[i], output, &length));
    CHECK(length == 5);
  }
}

void rules(void) {
  initializing();
  slots();
  sessions();
  CK_SESSION_HANDLE session = open_session();
  CK_OBJECT_HANDLE key = find(session, CKO_PRIVATE_KEY, "signer");
  objects(session, key);
  signing(session, key);
  decrypting(session, find(session, CKO_PRIVATE_KEY, "inbox"));

  // Sessions end with C_Finalize, and objects' handles do not.
  OK(C_Finalize(NULL));
  OK(C_Initialize(NULL));
  EXPECT(CKR_SESSION_HANDLE_INVALID, C_CloseSession(session));
  OK(C_SignInit(open_session(), MECHANISM(CKM_RSA_PKCS), key));
  OK(C_Finalize(NULL));
}
