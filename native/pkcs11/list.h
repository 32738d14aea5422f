// The module's copy of the agent's list of objects. The agent decides every attribute and handle.
#pragma once
#include "module.h"

typedef struct {
  CK_OBJECT_HANDLE handle;
  /** The label that it had while it was the primary version, or nothing. */
  Bytes former_label;
  Bytes attributes;
} Object;

typedef enum { KIND_BYTES, KIND_NUMBER, KIND_SENSITIVE, KIND_ABSENT } AttributeKind;

/** Asks the agent for the list. If that fails, the copy stays as it was. The module's lock must not be held. */
CK_RV list_refresh(void);

// The rest need the module's lock, and what they give is valid only while it is held.

/** All the objects, or null if the agent has never given a list. */
const Object *list_objects(size_t *count);
/** Null if there is no such object. */
const Object *list_find(CK_OBJECT_HANDLE handle);
/** Whether the agent gave or confirmed the list within the last second. */
bool list_is_recent(void);
void list_forget(void);
/** Gives a value in the form that callers expect. A number's bytes are kept in `*number`. */
AttributeKind object_attribute(const Object *object, CK_ULONG type, Bytes *value, CK_ULONG *number);
