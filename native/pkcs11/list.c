#include "list.h"

#include <stdlib.h>

#define MAX_LIST_BYTES (16 * 1024 * 1024)
#define TAG_BYTES 16
/** A handle, and two empty strings. */
#define MIN_OBJECT_BYTES 16
#define RECENT_MS 1000

typedef struct {
  /** Everything else points into it. */
  Reply reply;
  /** The agent's digest of the list. It answers "unchanged" to a request that has the current one. */
  Bytes tag;
  Object *objects;
  size_t count;
} List;

static List list;
static int64_t confirmed_at;
/** Requests are numbered, so that a slow reply never replaces that of a later request. */
static uint64_t last_asked, last_answered;

static void list_free(List *old) {
  reply_free(&old->reply);
  free(old->objects);
  *old = (List){0};
}

static bool are_well_formed(Bytes attributes) {
  while (attributes.length > 0) {
    read_number(&attributes);
    uint32_t kind = read_number(&attributes);
    Bytes value = read_string(&attributes);
    if (attributes.failed || kind >= KIND_ABSENT || (kind == KIND_NUMBER && value.length != 4)) return false;
  }
  return true;
}

/** Fills in the rest of a list from its reply. */
static CK_RV parse(List *fresh) {
  Bytes body = fresh->reply.body;
  fresh->tag = read_string(&body);
  fresh->count = read_number(&body);
  if (fresh->tag.length != TAG_BYTES || fresh->count > body.length / MIN_OBJECT_BYTES) return CKR_DEVICE_ERROR;
  fresh->objects = calloc(fresh->count + 1, sizeof(Object));
  if (!fresh->objects) return CKR_HOST_MEMORY;
  for (size_t i = 0; i < fresh->count; i++) {
    Object *object = &fresh->objects[i];
    uint64_t high = read_number(&body);
    object->handle = (CK_OBJECT_HANDLE)(high << 32 | read_number(&body));
    object->former_label = read_string(&body);
    object->attributes = read_string(&body);
    if (object->handle == 0 || !are_well_formed(object->attributes)) return CKR_DEVICE_ERROR;
  }
  return body.failed || body.length > 0 ? CKR_DEVICE_ERROR : CKR_OK;
}

CK_RV list_refresh(void) {
  Request request;
  request_start(&request, REQUEST_LIST);
  module_lock();
  request_add_string(&request, list.tag.data, list.tag.length);
  bool has_list = list.objects != NULL;
  uint64_t number = ++last_asked;
  module_unlock();

  List fresh = {0};
  CK_RV rv = agent_call(&request, MAX_LIST_BYTES, &fresh.reply);
  if (rv != CKR_OK) return rv;
  bool is_unchanged = has_list && fresh.reply.status == STATUS_UNCHANGED;
  if (!is_unchanged) rv = fresh.reply.status == STATUS_OK ? parse(&fresh) : CKR_DEVICE_ERROR;

  module_lock();
  if (rv == CKR_OK && number > last_answered && module_is_initialized()) {
    confirmed_at = now_ms();
    last_answered = number;
    if (!is_unchanged) {
      List old = list;
      list = fresh;
      fresh = old;
    }
  }
  module_unlock();
  list_free(&fresh);
  return rv;
}

const Object *list_objects(size_t *count) {
  *count = list.count;
  return list.objects;
}

const Object *list_find(CK_OBJECT_HANDLE handle) {
  for (size_t i = 0; i < list.count; i++)
    if (list.objects[i].handle == handle) return &list.objects[i];
  return NULL;
}

bool list_is_recent(void) { return list.objects && now_ms() - confirmed_at < RECENT_MS; }

void list_forget(void) { list_free(&list); }

AttributeKind object_attribute(const Object *object, CK_ULONG type, Bytes *value, CK_ULONG *number) {
  for (Bytes rest = object->attributes; rest.length > 0;) {
    uint32_t its_type = read_number(&rest);
    AttributeKind kind = read_number(&rest);
    *value = read_string(&rest);
    if (its_type != type) continue;
    if (kind == KIND_NUMBER) {
      *number = read_number(value);
      *value = (Bytes){(const uint8_t *)number, sizeof *number, false};
    }
    return kind;
  }
  *value = (Bytes){0};
  return KIND_ABSENT;
}
