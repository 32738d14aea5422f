// RSAEP and RSAVP1 (RFC 8017, 5.1.1 and 5.2.2), with one operation in each lane.
#pragma once
#include "montgomery.h"

namespace {

// Up to kLanes requests. Where there are fewer, the spare lanes repeat the last, and their results are dropped.
template <typename Key>
struct Group {
  const Request<Key>* requests;
  int count;

  int indexOf(int lane) const { return lane < count ? lane : count - 1; }
  const Request<Key>& operator[](int lane) const { return requests[indexOf(lane)]; }
};

class PublicOperation {
 public:
  Montgomery field;

  explicit PublicOperation(size_t bytes) : field(limbsFor(bytes)), bytes(bytes) {}

  void loadKey(PublicKey& key, const uint8_t* n, uint32_t e) {
    key.bytes = bytes;
    key.e = e;
    read(field.n, [&](int) { return n; });
    field.prepare(8 * bytes);
    field.save(0, key.modulus);
  }

  void run(Group<PublicKey> group) {
    useKeys([&](int lane) -> const PublicKey& { return *group[lane].key; });
    read(value, [&](int lane) { return group[lane].input; });
    raise(value);
    write(value, group.count, [&](int lane) { return group[lane].output; });
  }

  // Gives each lane the PublicKey that source(lane) returns.
  template <typename Source>
  void useKeys(Source source) {
    bool changed = false;
    for (int lane = 0; lane < kLanes; lane++) {
      changed |= keys[lane] != &source(lane);
      keys[lane] = &source(lane);
    }
    if (changed) field.use([&](int lane) -> const Modulus& { return keys[lane]->modulus; });
  }

  // Fills each lane with the number whose bytes are at source(lane).
  template <typename Source>
  void read(Limb* out, Source source) {
    load(out, field.size, [&](int lane) {
      padded.read(limbs[0], field.size, source(lane), bytes);
      return limbs[0];
    });
  }

  template <typename Target>
  void write(const Limb* from, int lanes, Target target) {
    store(from, field.size, lanes, [&](int lane) { return limbs[lane]; });
    for (int lane = 0; lane < lanes; lane++) padded.write(target(lane), bytes, limbs[lane], field.size);
  }

  // x = x^e mod n. The steps depend on the exponents, which are public, and not on x, which may be a plain text.
  NOINLINE void raise(Limb* x) {
    uint32_t anyLane = 0;
    for (const PublicKey* key : keys) anyLane |= key->e;
    const int highest = 31 - __builtin_clz(anyLane);
    field.toMontgomery(base, x);
    chooseFactor(power, highest);
    for (int bit = highest - 1; bit > 0; bit--) {
      field.square(power);
      if (anyLane >> bit & 1) {
        chooseFactor(factor, bit);
        field.multiply(power, power, factor);
      }
    }
    // Every e is odd. Multiplying by the plain x also takes the result out of Montgomery form.
    field.square(power);
    field.multiply(x, power, x);
    field.reduceOnce(x);
  }

 private:
  const size_t bytes;
  const PublicKey* keys[kLanes] = {};
  Number value, base, power, factor;
  uint64_t limbs[kLanes][kMaxLimbs];
  PaddedBytes padded;

  // The base in the lanes whose exponent has this bit, and 1 in the others.
  void chooseFactor(Limb* out, int bit) {
    Vector hasBit{};
    uint32_t everyLane = 1;
    for (int lane = 0; lane < kLanes; lane++) {
      hasBit[lane] = keys[lane]->e >> bit & 1;
      everyLane &= keys[lane]->e >> bit;
    }
    if (everyLane) {
      copy(out, base, field.size);
    } else {
      field.montgomeryOne(out);
      select(out, maskOf(hasBit), base, out, field.size);
    }
  }
};

}  // namespace
