/* A PKCS #11 module that passes calls on to SoftHSM, and misbehaves as other devices do. Each behaviour is on while a
 * file of its name is in the folder SHIM_DIR. A file's number is the return value to give. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "pkcs11.h"

#define STRANGE_SLOT 0x7fffffffffUL

static CK_FUNCTION_LIST shim, *real;
static _Atomic CK_SESSION_HANDLE newest_session, last_sick_session;

static const char *path_of(const char *name) {
  static _Thread_local char path[4096];
  snprintf(path, sizeof path, "%s/%s", getenv("SHIM_DIR"), name);
  return path;
}

/* 0 if the behaviour is off. */
static CK_RV value_of(const char *name) {
  CK_RV value = 0;
  FILE *file = fopen(path_of(name), "r");
  if (!file) return 0;
  if (fscanf(file, "%lu", &value) != 1) value = 0;
  fclose(file);
  return value;
}

/* For a behaviour that happens once. */
static CK_RV take(const char *name) {
  CK_RV value = value_of(name);
  return value && unlink(path_of(name)) == 0 ? value : 0;
}

static void record(const char *call) {
  FILE *file = fopen(path_of("calls"), "a");
  fprintf(file, "%s\n", call);
  fclose(file);
}

static CK_RV sickness(CK_SESSION_HANDLE session) {
  static _Atomic CK_RV session_error;
  CK_RV error = take("sick-sessions");
  if (error) {
    session_error = error;
    last_sick_session = newest_session;
  }
  if (session <= last_sick_session) return session_error;
  if ((error = take("hiccup")) || (error = value_of("sick-until-restart"))) return error;
  return value_of("sick");
}

static int is_set(CK_ATTRIBUTE_PTR attributes, CK_ULONG count, CK_ATTRIBUTE_TYPE type) {
  for (CK_ULONG i = 0; i < count; i++)
    if (attributes[i].type == type) return *(CK_BBOOL *)attributes[i].pValue;
  return 0;
}

static CK_RV check_purposes(CK_ATTRIBUTE_PTR attributes, CK_ULONG count) {
  return is_set(attributes, count, CKA_SIGN) && is_set(attributes, count, CKA_DECRYPT) ? value_of("one-purpose") : 0;
}

static CK_RV finalize(CK_VOID_PTR reserved) {
  record("C_Finalize");
  take("sick-until-restart");
  newest_session = last_sick_session = 0;
  return real->C_Finalize(reserved);
}

static CK_RV get_slot_list(CK_BBOOL present, CK_SLOT_ID_PTR slots, CK_ULONG_PTR count) {
  if (value_of("unplugged")) {
    *count = 0;
    return CKR_OK;
  }
  if (!value_of("strange-token")) return real->C_GetSlotList(present, slots, count);
  CK_ULONG others = slots ? *count - 1 : 0;
  if (slots) slots[0] = STRANGE_SLOT;
  CK_RV result = real->C_GetSlotList(present, slots ? slots + 1 : NULL, &others);
  *count = others + 1;
  return result;
}

static CK_RV get_token_info(CK_SLOT_ID slot, CK_TOKEN_INFO_PTR info) {
  return slot == STRANGE_SLOT ? value_of("strange-token") : real->C_GetTokenInfo(slot, info);
}

static CK_RV open_session(CK_SLOT_ID slot, CK_FLAGS flags, CK_VOID_PTR data, CK_NOTIFY notify,
                          CK_SESSION_HANDLE_PTR session) {
  CK_RV result = value_of("no-sessions");
  if (result == CKR_OK) result = real->C_OpenSession(slot, flags, data, notify, session);
  if (result == CKR_OK) newest_session = *session;
  return result;
}

/* The real call comes first, since an error ends the operation. */
static CK_RV sign(CK_SESSION_HANDLE session, CK_BYTE_PTR in, CK_ULONG size, CK_BYTE_PTR out, CK_ULONG_PTR out_size) {
  CK_RV result = real->C_Sign(session, in, size, out, out_size), error = sickness(session);
  return error ? error : result;
}

static CK_RV decrypt(CK_SESSION_HANDLE session, CK_BYTE_PTR in, CK_ULONG size, CK_BYTE_PTR out, CK_ULONG_PTR out_size) {
  record("C_Decrypt");
  CK_RV result = real->C_Decrypt(session, in, size, out, out_size), error = sickness(session);
  if (!error && result != CKR_OK) error = value_of("bad-padding");
  return error ? error : result;
}

static CK_RV get_attribute_value(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE object, CK_ATTRIBUTE_PTR attributes,
                                 CK_ULONG count) {
  CK_RV result = real->C_GetAttributeValue(session, object, attributes, count);
  if (attributes[0].type != CKA_ALWAYS_AUTHENTICATE) return result;
  if (attributes[0].pValue && value_of("always-authenticate")) *(CK_BBOOL *)attributes[0].pValue = CK_TRUE;
  return value_of("old-attributes") ? CKR_ATTRIBUTE_TYPE_INVALID : result;
}

static CK_RV create_object(CK_SESSION_HANDLE session, CK_ATTRIBUTE_PTR attributes, CK_ULONG count,
                           CK_OBJECT_HANDLE_PTR object) {
  CK_RV error = value_of("unwrap-only");
  if (!error) error = check_purposes(attributes, count);
  return error ? error : real->C_CreateObject(session, attributes, count, object);
}

static CK_RV unwrap_key(CK_SESSION_HANDLE session, CK_MECHANISM_PTR mechanism, CK_OBJECT_HANDLE key, CK_BYTE_PTR wrapped,
                        CK_ULONG size, CK_ATTRIBUTE_PTR attributes, CK_ULONG count, CK_OBJECT_HANDLE_PTR object) {
  CK_RV error = check_purposes(attributes, count);
  return error ? error : real->C_UnwrapKey(session, mechanism, key, wrapped, size, attributes, count, object);
}

static CK_RV generate_key_pair(CK_SESSION_HANDLE session, CK_MECHANISM_PTR mechanism, CK_ATTRIBUTE_PTR public_half,
                               CK_ULONG public_count, CK_ATTRIBUTE_PTR private_half, CK_ULONG private_count,
                               CK_OBJECT_HANDLE_PTR public_key, CK_OBJECT_HANDLE_PTR private_key) {
  record("C_GenerateKeyPair");
  while (value_of("slow-generation")) usleep(10000);
  CK_RV error = value_of("no-generation");
  if (!error) error = check_purposes(private_half, private_count);
  if (error) return error;
  return real->C_GenerateKeyPair(session, mechanism, public_half, public_count, private_half, private_count, public_key,
                                 private_key);
}

__attribute__((constructor)) static void load(void) {
  CK_C_GetFunctionList get_list = (CK_C_GetFunctionList)dlsym(dlopen(REAL_MODULE, RTLD_NOW), "C_GetFunctionList");
  get_list(&real);
  shim = *real;
  shim.C_Finalize = finalize;
  shim.C_GetSlotList = get_slot_list;
  shim.C_GetTokenInfo = get_token_info;
  shim.C_OpenSession = open_session;
  shim.C_Sign = sign;
  shim.C_Decrypt = decrypt;
  shim.C_GetAttributeValue = get_attribute_value;
  shim.C_CreateObject = create_object;
  shim.C_UnwrapKey = unwrap_key;
  shim.C_GenerateKeyPair = generate_key_pair;
}

CK_RV C_GetFunctionList(CK_FUNCTION_LIST_PTR_PTR list) {
  *list = &shim;
  return CKR_OK;
}
