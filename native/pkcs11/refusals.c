// The functions that the module refuses. The specification wants an entry for each, never a null pointer.
#include "module.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

/** An error in the module's state or in the session's handle comes before the refusal. */
static CK_RV refuse(CK_SESSION_HANDLE handle, CK_RV refusal) {
  Session *session;
  CK_RV rv = session_acquire(handle, &session);
  if (rv != CKR_OK) return rv;
  session_release(session);
  return refusal;
}

/** Defines a function whose first parameter is a session. */
#define REFUSE(refusal, name, ...) \
  CK_RV name(CK_SESSION_HANDLE session, ##__VA_ARGS__) { return refuse(session, refusal); }

// Keys are made and changed with the rsad command.
#define WRITES(...) REFUSE(CKR_TOKEN_WRITE_PROTECTED, __VA_ARGS__)
#define UNSUPPORTED(...) REFUSE(CKR_FUNCTION_NOT_SUPPORTED, __VA_ARGS__)

CK_RV C_InitToken(CK_SLOT_ID slot, CK_UTF8CHAR *pin, CK_ULONG pin_length, CK_UTF8CHAR *label) {
  CK_RV rv = check_slot(slot);
  return rv == CKR_OK ? CKR_TOKEN_WRITE_PROTECTED : rv;
}

WRITES(C_InitPIN, CK_UTF8CHAR *a, CK_ULONG b)
WRITES(C_SetPIN, CK_UTF8CHAR *a, CK_ULONG b, CK_UTF8CHAR *c, CK_ULONG d)
WRITES(C_CreateObject, CK_ATTRIBUTE *a, CK_ULONG b, CK_OBJECT_HANDLE *c)
WRITES(C_CopyObject, CK_OBJECT_HANDLE a, CK_ATTRIBUTE *b, CK_ULONG c, CK_OBJECT_HANDLE *d)
WRITES(C_DestroyObject, CK_OBJECT_HANDLE a)
WRITES(C_SetAttributeValue, CK_OBJECT_HANDLE a, CK_ATTRIBUTE *b, CK_ULONG c)
WRITES(C_GenerateKey, CK_MECHANISM *a, CK_ATTRIBUTE *b, CK_ULONG c, CK_OBJECT_HANDLE *d)
WRITES(C_GenerateKeyPair, CK_MECHANISM *a, CK_ATTRIBUTE *b, CK_ULONG c, CK_ATTRIBUTE *d, CK_ULONG e,
       CK_OBJECT_HANDLE *f, CK_OBJECT_HANDLE *g)
WRITES(C_UnwrapKey, CK_MECHANISM *a, CK_OBJECT_HANDLE b, CK_BYTE *c, CK_ULONG d, CK_ATTRIBUTE *e, CK_ULONG f,
       CK_OBJECT_HANDLE *g)
WRITES(C_DeriveKey, CK_MECHANISM *a, CK_OBJECT_HANDLE b, CK_ATTRIBUTE *c, CK_ULONG d, CK_OBJECT_HANDLE *e)

UNSUPPORTED(C_GetOperationState, CK_BYTE *a, CK_ULONG *b)
UNSUPPORTED(C_SetOperationState, CK_BYTE *a, CK_ULONG b, CK_OBJECT_HANDLE c, CK_OBJECT_HANDLE d)
UNSUPPORTED(C_EncryptInit, CK_MECHANISM *a, CK_OBJECT_HANDLE b)
UNSUPPORTED(C_Encrypt, CK_BYTE *a, CK_ULONG b, CK_BYTE *c, CK_ULONG *d)
UNSUPPORTED(C_EncryptUpdate, CK_BYTE *a, CK_ULONG b, CK_BYTE *c, CK_ULONG *d)
UNSUPPORTED(C_EncryptFinal, CK_BYTE *a, CK_ULONG *b)
UNSUPPORTED(C_DigestKey, CK_OBJECT_HANDLE a)
UNSUPPORTED(C_SignRecoverInit, CK_MECHANISM *a, CK_OBJECT_HANDLE b)
UNSUPPORTED(C_SignRecover, CK_BYTE *a, CK_ULONG b, CK_BYTE *c, CK_ULONG *d)
UNSUPPORTED(C_VerifyInit, CK_MECHANISM *a, CK_OBJECT_HANDLE b)
UNSUPPORTED(C_Verify, CK_BYTE *a, CK_ULONG b, CK_BYTE *c, CK_ULONG d)
UNSUPPORTED(C_VerifyUpdate, CK_BYTE *a, CK_ULONG b)
UNSUPPORTED(C_VerifyFinal, CK_BYTE *a, CK_ULONG b)
UNSUPPORTED(C_VerifyRecoverInit, CK_MECHANISM *a, CK_OBJECT_HANDLE b)
UNSUPPORTED(C_VerifyRecover, CK_BYTE *a, CK_ULONG b, CK_BYTE *c, CK_ULONG *d)
UNSUPPORTED(C_DigestEncryptUpdate, CK_BYTE *a, CK_ULONG b, CK_BYTE *c, CK_ULONG *d)
UNSUPPORTED(C_DecryptDigestUpdate, CK_BYTE *a, CK_ULONG b, CK_BYTE *c, CK_ULONG *d)
UNSUPPORTED(C_SignEncryptUpdate, CK_BYTE *a, CK_ULONG b, CK_BYTE *c, CK_ULONG *d)
UNSUPPORTED(C_DecryptVerifyUpdate, CK_BYTE *a, CK_ULONG b, CK_BYTE *c, CK_ULONG *d)
UNSUPPORTED(C_WrapKey, CK_MECHANISM *a, CK_OBJECT_HANDLE b, CK_OBJECT_HANDLE c, CK_BYTE *d, CK_ULONG *e)

REFUSE(CKR_RANDOM_NO_RNG, C_SeedRandom, CK_BYTE *a, CK_ULONG b)
REFUSE(CKR_RANDOM_NO_RNG, C_GenerateRandom, CK_BYTE *a, CK_ULONG b)
REFUSE(CKR_FUNCTION_NOT_PARALLEL, C_GetFunctionStatus)
REFUSE(CKR_FUNCTION_NOT_PARALLEL, C_CancelFunction)
