// Uses whatever a damaged agent gives. It prints the code of each search, signature and decryption.
#include "caller.h"

#define ROUNDS 3000
#define MAX_OBJECTS 8

/** Into buffers of just the size that was asked for, so that a byte too many is caught. */
static void read_attributes(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE object) {
  static const CK_ATTRIBUTE_TYPE TYPES[] = {CKA_CLASS, CKA_LABEL, CKA_ID, CKA_VALUE, CKA_MODULUS, CKA_SIGN, CKA_PRIME_1};
  for (size_t i = 0; i < sizeof TYPES / sizeof *TYPES; i++) {
    CK_ATTRIBUTE attribute = {TYPES[i], NULL, 0};
    if (p11->C_GetAttributeValue(session, object, &attribute, 1) != CKR_OK) continue;
    attribute.pValue = malloc(attribute.ulValueLen);
    OK(C_GetAttributeValue(session, object, &attribute, 1));
    free(attribute.pValue);
  }
}

static void operate(const char *name, CK_C_Sign finish, CK_SESSION_HANDLE session) {
  CK_BYTE input[KEY_BYTES] = {0};
  CK_ULONG room;
  CHECK(finish(session, input, sizeof input, NULL, &room) == CKR_OK);
  CK_BYTE *output = malloc(room);
  CK_ULONG length = room;
  printf("%s %#lx\n", name, finish(session, input, sizeof input, output, &length));
  CHECK(length <= room);
  free(output);
}

void mutations(void) {
  CK_RSA_PKCS_OAEP_PARAMS oaep = {CKM_SHA256, CKG_MGF1_SHA256, 0, NULL, 0};
  for (int round = 0; round < ROUNDS; round++) {
    // Mostly with no earlier list, so that a refused one shows.
    if (round % 4 != 3) {
      p11->C_Finalize(NULL);
      OK(C_Initialize(NULL));
    }
    CK_SESSION_HANDLE session = open_session();
    CK_RV rv = p11->C_FindObjectsInit(session, NULL, 0);
    printf("find %#lx\n", rv);
    if (rv != CKR_OK) continue;
    CK_OBJECT_HANDLE objects[MAX_OBJECTS];
    CK_ULONG found;
    OK(C_FindObjects(session, objects, MAX_OBJECTS, &found));
    for (CK_ULONG i = 0; i < found; i++) read_attributes(session, objects[i]);
    // Undamaged, these are the private keys of "inbox" and "signer".
    if (found > 0 && p11->C_DecryptInit(session, WITH(CKM_RSA_PKCS_OAEP, oaep), objects[0]) == CKR_OK)
      operate("decrypt", p11->C_Decrypt, session);
    if (found > 2 && p11->C_SignInit(session, MECHANISM(CKM_SHA256_RSA_PKCS), objects[2]) == CKR_OK)
      operate("sign", p11->C_Sign, session);
  }
  OK(C_Finalize(NULL));
}
