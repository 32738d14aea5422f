// The kernel for JavaScript. This file is compiled without AVX2, so that it loads anywhere and can say "no".
#define NAPI_VERSION 8
#include <node_api.h>
#include <stdlib.h>

#include "kernel.h"

namespace {

const napi_type_tag kKeyTag = {0x727361646b65726eULL, 0x656c206b65790001ULL};

struct Bytes {
  uint8_t* data = nullptr;
  size_t length = 0;
};

// The arguments of a call. A reader gives nothing for one of the wrong type.
class Call {
 public:
  Call(napi_env env, napi_callback_info info) : env(env) { napi_get_cb_info(env, info, &count, values, nullptr, nullptr); }

  Bytes bytes(int i) const {
    Bytes found;
    napi_typedarray_type type;
    const bool ok = napi_get_typedarray_info(env, values[i], &type, &found.length, reinterpret_cast<void**>(&found.data), nullptr, nullptr) == napi_ok;
    return ok && type == napi_uint8_array ? found : Bytes{};
  }

  uint32_t number(int i) const {
    uint32_t value = 0;
    napi_get_value_uint32(env, values[i], &value);
    return value;
  }

  // Null also for a key that was wiped.
  Key* key(int i) const {
    void* key = nullptr;
    bool tagged = false;
    if (napi_get_value_external(env, values[i], &key) == napi_ok) napi_check_object_type_tag(env, values[i], &kKeyTag, &tagged);
    return tagged && static_cast<Key*>(key)->primeBytes > 0 ? static_cast<Key*>(key) : nullptr;
  }

  napi_value refuse() const {
    napi_throw_type_error(env, nullptr, "the kernel was given a wrong argument");
    return nullptr;
  }

  size_t count = 6;

 private:
  napi_env env;
  napi_value values[6];
};

void destroy(napi_env, void* key, void*) {
  wipe(key, sizeof(Key));
  free(key);
}

// loadKey(numbers, modulusBytes, random)
napi_value load(napi_env env, napi_callback_info info) {
  const Call call(env, info);
  const Bytes numbers = call.bytes(0), random = call.bytes(2);
  const size_t primeBytes = numbers.length / 5, modulusBytes = call.number(1);
  if (numbers.length % 5 || !limbsFor(primeBytes) || !modulusBytes || modulusBytes > 2 * primeBytes) return call.refuse();
  if (random.length != 4 * primeBytes) return call.refuse();
  Key* key = static_cast<Key*>(malloc(sizeof(Key)));
  napi_value result;
  if (!key || napi_create_external(env, key, destroy, nullptr, &result) != napi_ok) {
    free(key);
    return call.refuse();
  }
  napi_type_tag_object(env, result, &kKeyTag);
  loadKey(*key, numbers.data, primeBytes, modulusBytes);
  renewBlinding(*key, random.data);
  return result;
}

// renewBlinding(key, random)
napi_value renew(napi_env env, napi_callback_info info) {
  const Call call(env, info);
  Key* key = call.key(0);
  if (!key || call.bytes(1).length != 4 * key->primeBytes) return call.refuse();
  renewBlinding(*key, call.bytes(1).data);
  return nullptr;
}

// operate(key, input, output[, key, input, output])
napi_value operate(napi_env env, napi_callback_info info) {
  const Call call(env, info);
  const int count = call.count > 3 ? 2 : 1;
  Request requests[2];
  for (int i = 0; i < count; i++) {
    Key* key = call.key(3 * i);
    const Bytes input = call.bytes(3 * i + 1), output = call.bytes(3 * i + 2);
    if (!key || input.length != key->modulusBytes || output.length != key->modulusBytes) return call.refuse();
    requests[i] = {key, input.data, output.data};
    if (key->primeBytes != requests[0].key->primeBytes) return call.refuse();
  }
  privateOperation(requests, count);
  return nullptr;
}

// wipeKey(key), which does not wait for the garbage collector.
napi_value wipeNow(napi_env env, napi_callback_info info) {
  if (Key* key = Call(env, info).key(0)) wipe(key, sizeof(Key));
  return nullptr;
}

}  // namespace

// Without AVX2 it exports nothing.
NAPI_MODULE_INIT() {
  if (!__builtin_cpu_supports("avx2")) return exports;
  const auto function = [](const char* name, napi_callback callback) -> napi_property_descriptor {
    return {name, nullptr, callback, nullptr, nullptr, nullptr, napi_enumerable, nullptr};
  };
  const napi_property_descriptor functions[] = {
      function("loadKey", load), function("renewBlinding", renew), function("operate", operate), function("wipeKey", wipeNow)};
  napi_define_properties(env, exports, 4, functions);
  return exports;
}
