// Searching for objects, and reading their attributes.
#include "list.h"

#include <stdlib.h>
#include <string.h>

/** A caller's attributes. */
typedef struct {
  CK_ATTRIBUTE *items;
  CK_ULONG count;
} Template;

static bool has_type(Template template, CK_ULONG type) {
  for (CK_ULONG i = 0; i < template.count; i++)
    if (template.items[i].type == type) return true;
  return false;
}

static bool has_value(const Object *object, CK_ULONG type, const void *wanted, size_t length) {
  Bytes value;
  CK_ULONG number;
  AttributeKind kind = object_attribute(object, type, &value, &number);
  return (kind == KIND_BYTES || kind == KIND_NUMBER) && bytes_equal(value, wanted, length);
}

static bool matches(const Object *object, Template template) {
  for (CK_ULONG i = 0; i < template.count; i++) {
    const CK_ATTRIBUTE *wanted = &template.items[i];
    if (has_value(object, wanted->type, wanted->pValue, wanted->ulValueLen)) continue;
    // After a fork, libp11 finds its key again by the ID and label that it first saw. A rotation may since have given
    // that label to a newer version. The ID says which is meant.
    bool is_former_label = wanted->type == CKA_LABEL && object->former_label.length > 0 &&
                           bytes_equal(object->former_label, wanted->pValue, wanted->ulValueLen);
    if (!is_former_label || !has_type(template, CKA_ID)) return false;
  }
  return true;
}

/** Java and libp11 follow a listing with a search or two for each object. Those need not each ask the agent. */
static bool follows_a_listing(Template template) {
  if (!has_type(template, CKA_ID) && !has_type(template, CKA_SUBJECT)) return false;
  module_lock();
  size_t count;
  const Object *objects = list_objects(&count);
  bool found = false;
  for (size_t i = 0; i < count && !found; i++) found = matches(&objects[i], template);
  bool is_recent = list_is_recent();
  module_unlock();
  return found && is_recent;
}

static CK_RV start_search(Session *session, Template template) {
  if (session->found) return CKR_OPERATION_ACTIVE;
  if (!template.items && template.count > 0) return CKR_ARGUMENTS_BAD;
  for (CK_ULONG i = 0; i < template.count; i++)
    if (!template.items[i].pValue && template.items[i].ulValueLen > 0) return CKR_ARGUMENTS_BAD;

  // While the agent is away, the last list serves.
  if (!follows_a_listing(template)) list_refresh();
  module_lock();
  size_t count;
  const Object *objects = list_objects(&count);
  session->found = objects ? calloc(count + 1, sizeof(CK_OBJECT_HANDLE)) : NULL;
  session->found_count = session->found_given = 0;
  for (size_t i = 0; session->found && i < count; i++)
    if (matches(&objects[i], template)) session->found[session->found_count++] = objects[i].handle;
  CK_RV failure = objects ? CKR_HOST_MEMORY : CKR_DEVICE_ERROR;
  module_unlock();
  return session->found ? CKR_OK : failure;
}

CK_RV C_FindObjectsInit(CK_SESSION_HANDLE handle, CK_ATTRIBUTE *attributes, CK_ULONG count) {
  Session *session;
  CK_RV rv = session_acquire(handle, &session);
  if (rv != CKR_OK) return rv;
  rv = start_search(session, (Template){attributes, count});
  session_release(session);
  return rv;
}

static CK_RV continue_search(Session *session, CK_OBJECT_HANDLE *objects, CK_ULONG room, CK_ULONG *count) {
  if (!session->found) return CKR_OPERATION_NOT_INITIALIZED;
  if (!objects || !count) return CKR_ARGUMENTS_BAD;
  for (*count = 0; *count < room && session->found_given < session->found_count; ++*count)
    objects[*count] = session->found[session->found_given++];
  return CKR_OK;
}

CK_RV C_FindObjects(CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE *objects, CK_ULONG room, CK_ULONG *count) {
  Session *session;
  CK_RV rv = session_acquire(handle, &session);
  if (rv != CKR_OK) return rv;
  rv = continue_search(session, objects, room, count);
  session_release(session);
  return rv;
}

CK_RV C_FindObjectsFinal(CK_SESSION_HANDLE handle) {
  Session *session;
  CK_RV rv = session_acquire(handle, &session);
  if (rv != CKR_OK) return rv;
  if (!session->found) rv = CKR_OPERATION_NOT_INITIALIZED;
  free(session->found);
  session->found = NULL;
  session_release(session);
  return rv;
}

/** Asks the agent if the copy lacks an object, whose handle may be from before a C_Finalize. */
static CK_RV fetch_if_missing(CK_OBJECT_HANDLE handle) {
  module_lock();
  bool is_known = list_find(handle) != NULL;
  module_unlock();
  return is_known ? CKR_OK : list_refresh();
}

static CK_RV read_attribute(const Object *object, CK_ATTRIBUTE *wanted) {
  Bytes value;
  CK_ULONG number;
  AttributeKind kind = object_attribute(object, wanted->type, &value, &number);
  if (kind == KIND_ABSENT) return CKR_ATTRIBUTE_TYPE_INVALID;
  if (kind == KIND_SENSITIVE) return CKR_ATTRIBUTE_SENSITIVE;
  CK_RV rv = report_length(wanted->pValue, &wanted->ulValueLen, value.length);
  if (rv == CKR_OK && wanted->pValue) memcpy(wanted->pValue, value.data, value.length);
  return rv;
}

static CK_RV read_attributes(CK_OBJECT_HANDLE handle, Template template) {
  if (!template.items && template.count > 0) return CKR_ARGUMENTS_BAD;
  CK_RV rv = fetch_if_missing(handle);
  if (rv != CKR_OK) return rv;
  module_lock();
  const Object *object = list_find(handle);
  if (!object) rv = CKR_OBJECT_HANDLE_INVALID;
  // One that cannot be given does not stop the others.
  for (CK_ULONG i = 0; object && i < template.count; i++) {
    CK_RV outcome = read_attribute(object, &template.items[i]);
    if (outcome == CKR_OK) continue;
    template.items[i].ulValueLen = CK_UNAVAILABLE_INFORMATION;
    rv = outcome;
  }
  module_unlock();
  return rv;
}

CK_RV C_GetAttributeValue(CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE object, CK_ATTRIBUTE *attributes, CK_ULONG count) {
  Session *session;
  CK_RV rv = session_acquire(handle, &session);
  if (rv != CKR_OK) return rv;
  rv = read_attributes(object, (Template){attributes, count});
  session_release(session);
  return rv;
}

CK_RV C_GetObjectSize(CK_SESSION_HANDLE handle, CK_OBJECT_HANDLE object, CK_ULONG *size) {
  CK_RV rv = C_GetAttributeValue(handle, object, NULL, 0);
  if (rv != CKR_OK) return rv;
  if (!size) return CKR_ARGUMENTS_BAD;
  *size = CK_UNAVAILABLE_INFORMATION;
  return CKR_OK;
}

static CK_RV describe_key(const Object *object, CK_ULONG use, Key *key) {
  Bytes id, modulus;
  CK_ULONG number;
  if (!object || object_attribute(object, CKA_MODULUS, &modulus, &number) != KIND_BYTES) return CKR_KEY_HANDLE_INVALID;
  if (!has_value(object, use, &(CK_BBOOL){1}, sizeof(CK_BBOOL))) return CKR_KEY_FUNCTION_NOT_PERMITTED;
  object_attribute(object, CKA_ID, &id, &number);
  if (id.length != KEY_ID_BYTES || modulus.length == 0 || modulus.length > MAX_KEY_BYTES) return CKR_DEVICE_ERROR;
  memcpy(key->id, id.data, KEY_ID_BYTES);
  key->size = modulus.length;
  return CKR_OK;
}

static CK_RV find_key_in_copy(CK_OBJECT_HANDLE handle, CK_ULONG use, Key *key) {
  module_lock();
  CK_RV rv = describe_key(list_find(handle), use, key);
  module_unlock();
  return rv;
}

CK_RV find_key(CK_OBJECT_HANDLE handle, CK_ULONG use, Key *key) {
  if (find_key_in_copy(handle, use, key) == CKR_OK) return CKR_OK;
  // A "yes" is checked by the server. A "no" may be out of date: the key may have been enabled again, for example.
  CK_RV rv = list_refresh();
  return rv == CKR_OK ? find_key_in_copy(handle, use, key) : rv;
}
