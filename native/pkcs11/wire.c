// The protocol's fields: 32-bit big-endian numbers, and strings that begin with their length.
#include "module.h"

#include <string.h>

#define PROTOCOL_MAGIC 0x72736164  // "rsad"
#define PROTOCOL_VERSION 1

Bytes read_bytes(Bytes *from, size_t length) {
  if (from->failed || length > from->length) {
    from->failed = true;
    return (Bytes){.failed = true};
  }
  Bytes part = {from->data, length, false};
  from->data += length;
  from->length -= length;
  return part;
}

uint32_t read_number(Bytes *from) {
  Bytes part = read_bytes(from, 4);
  uint32_t number = 0;
  for (size_t i = 0; i < part.length; i++) number = number << 8 | part.data[i];
  return number;
}

Bytes read_string(Bytes *from) { return read_bytes(from, read_number(from)); }

bool bytes_equal(Bytes bytes, const void *other, size_t length) {
  return bytes.length == length && (length == 0 || memcmp(bytes.data, other, length) == 0);
}

static void store_number(uint8_t *to, uint32_t number) {
  for (int i = 0; i < 4; i++) to[i] = (uint8_t)(number >> (24 - 8 * i));
}

/** Also keeps the frame's own length up to date. */
static void append(Request *request, const void *data, size_t length) {
  if (length > 0) memcpy(request->data + request->length, data, length);
  request->length += length;
  store_number(request->data, (uint32_t)request->length - 4);
}

void request_add_number(Request *request, uint32_t number) {
  uint8_t bytes[4];
  store_number(bytes, number);
  append(request, bytes, sizeof bytes);
}

void request_add_string(Request *request, const void *data, size_t length) {
  request_add_number(request, (uint32_t)length);
  append(request, data, length);
}

void request_start(Request *request, RequestType type) {
  request->length = 4;
  request_add_number(request, PROTOCOL_MAGIC);
  request_add_number(request, PROTOCOL_VERSION);
  request_add_number(request, type);
}
