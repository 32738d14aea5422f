#include "kernel.h"

#include "limbs.h"
#include "montgomery.h"

namespace {

constexpr int kWindow = 5;
constexpr Limb kOne[kMaxLimbs] = {1};

// One number for each lane: request 0's p and q, then request 1's.
struct Lanes {
  const Limb* at[4];
};

template <typename Pick>
Lanes lanes(Pick pick) {
  return {{pick(0), pick(1), pick(2), pick(3)}};
}

// All the working memory of one run, so that one wipe covers it.
template <int L>
class Run {
 public:
  Run(Key& first, Key& second) : keys{&first, &second} {
    useModuli([](int lane) { return lane % 2; });
  }

  ~Run() { wipe(this, sizeof *this); }

  void renewBlinding(const uint8_t* random) {
    const size_t bytes = keys[0]->primeBytes;
    for (int lane = 0; lane < 4; lane++) fromBytes(scalars[lane], L, random + lane * bytes, bytes);
    load(x, lanes([&](int lane) { return scalars[lane]; }));
    load(y, lanes([&](int lane) { return half(lane).rr; }));
    field.multiply(x, x, y);
    store(x, [&](int lane) { return half(lane).blind[lane / 2]; });
    // A^(prime - 1) is 1, so this exponent gives the inverse of A^exponent, with no inversion.
    for (int lane = 0; lane < 4; lane++) {
      subtract(scalars[lane], half(lane).prime, half(lane).exponent, L);
      subtract(scalars[lane], scalars[lane], kOne, L);
    }
    raise(lanes([&](int lane) { return scalars[lane]; }));
    store(x, [&](int lane) { return half(lane).unblind[lane / 2]; });
  }

  // RSADP by the CRT (RFC 8017, 5.1.2, step 2b). A lone request is given as both.
  void privateOperation(const Request& first, const Request& second) {
    const Request* requests[2] = {&first, &second};
    for (int i = 0; i < 2; i++) fromBytes(scalars[i], 2 * L, requests[i]->input, keys[i]->modulusBytes);
    reduceInput();
    applyAndAdvance([&](int lane) { return half(lane).blind[lane / 2]; });
    // i. m1 and m2
    raise(lanes([&](int lane) { return half(lane).exponent; }));
    applyAndAdvance([&](int lane) { return half(lane).unblind[lane / 2]; });
    load(y, lanes([](int) { return kOne; }));
    field.multiply(x, x, y);
    store(x, [&](int lane) { return residues[lane]; });
    for (int lane = 0; lane < 4; lane++) reduceOnce(residues[lane], half(lane).prime, L);

    // iii. h = m1 / q - m2 / q mod p, with p in both lanes. m2 may exceed p, which the multiplication allows.
    useModuli([](int) { return 0; });
    load(x, lanes([&](int lane) { return residues[lane]; }));
    load(y, lanes([&](int lane) { return half(lane).coefficient; }));
    field.multiply(x, x, y);
    store(x, [&](int lane) { return scalars[lane]; });
    for (int i = 0; i < 2; i++) {
      Limb *h = scalars[2 * i], *m = scalars[2 * i + 1];
      // Two terms below 2 p.
      addMasked(h, m, ~Limb{0}, L);
      for (int times = 0; times < 3; times++) reduceOnce(h, half(2 * i).prime, L);
      // iv. m = m2 + q h
      multiplyAdd(m, h, half(2 * i + 1).prime, residues[2 * i + 1], L);
      toBytes(requests[i]->output, keys[i]->modulusBytes, m, 2 * L);
    }
  }

 private:
  using Number = typename Montgomery<L>::Number;
  // Two limbs share a lane in the table, which halves what each lookup reads and keeps the table in the cache.
  static constexpr int kPacked = (L + 1) / 2;

  Montgomery<L> field;
  Number x, y, z;
  Vector table[1 << kWindow][kPacked];
  Vector masks[1 << kWindow];
  Limb scalars[4][2 * L];
  Limb residues[4][L];
  Key* keys[2];

  Half& half(int lane) { return keys[lane / 2]->halves[lane % 2]; }

  template <typename Which>
  void useModuli(Which which) {
    const auto of = [&](int lane) -> Half& { return keys[lane / 2]->halves[which(lane)]; };
    load(field.n, lanes([&](int lane) { return of(lane).prime; }));
    field.k0 = _mm256_setr_epi64x(of(0).k0, of(1).k0, of(2).k0, of(3).k0);
  }

  static void load(Number out, Lanes from) {
    for (int i = 0; i < L; i++) out[i] = _mm256_setr_epi64x(from.at[0][i], from.at[1][i], from.at[2][i], from.at[3][i]);
  }

  template <typename Pick>
  static void store(const Number from, Pick pick) {
    for (int lane = 0; lane < 4; lane++) {
      for (int i = 0; i < L; i++) pick(lane)[i] = from[i][lane];
    }
  }

  // x = c R mod prime, below 4 * prime, from the input c = high R + low.
  void reduceInput() {
    load(z, lanes([&](int lane) { return half(lane).rr; }));
    load(x, lanes([&](int lane) { return scalars[lane / 2]; }));
    field.multiply(x, x, z);
    load(y, lanes([&](int lane) { return scalars[lane / 2] + L; }));
    field.multiply(y, y, z);
    field.multiply(y, y, z);
    field.addTo(x, y);
  }

  // Multiplies x by a blinding factor, and squares the factor for the next use.
  template <typename Pick>
  void applyAndAdvance(Pick pick) {
    load(y, lanes(pick));
    field.multiply(x, x, y);
    field.square(y);
    store(y, pick);
  }

  void remember(int entry, const Number value) {
    for (int i = 0; i < kPacked; i++) {
      table[entry][i] = 2 * i + 1 < L ? _mm256_or_si256(value[2 * i], _mm256_slli_epi64(value[2 * i + 1], 32)) : value[2 * i];
    }
  }

  // Reads every entry, so that the cache shows nothing of which one is wanted.
  void lookUp(Number out, Vector index) {
    for (int entry = 0; entry < 1 << kWindow; entry++) masks[entry] = _mm256_cmpeq_epi64(index, _mm256_set1_epi64x(entry));
    for (int i = 0; i < kPacked; i++) {
      Vector found = _mm256_setzero_si256();
      UNROLLED for (int entry = 0; entry < 1 << kWindow; entry++) {
        found = _mm256_or_si256(found, _mm256_and_si256(table[entry][i], masks[entry]));
      }
      out[2 * i] = low(found);
      if (2 * i + 1 < L) out[2 * i + 1] = _mm256_srli_epi64(found, 32);
    }
  }

  static Vector windowAt(Lanes exponents, int bit) {
    const int limb = bit / kLimbBits;
    const auto of = [&](int lane) -> int64_t {
      const uint64_t next = limb + 1 < L ? exponents.at[lane][limb + 1] : 0;
      return (exponents.at[lane][limb] | next << kLimbBits) >> bit % kLimbBits & ((1 << kWindow) - 1);
    };
    return _mm256_setr_epi64x(of(0), of(1), of(2), of(3));
  }

  // x = x^exponent, by fixed windows: the same multiplications in the same order, whatever the exponent.
  void raise(Lanes exponents) {
    load(y, lanes([&](int lane) { return half(lane).rr; }));
    load(z, lanes([](int) { return kOne; }));
    field.multiply(y, y, z);
    remember(0, y);
    for (int entry = 1; entry < 1 << kWindow; entry++) {
      field.multiply(y, y, x);
      remember(entry, y);
    }
    int bit = (static_cast<int>(keys[0]->primeBytes) * 8 - 1) / kWindow * kWindow;
    lookUp(x, windowAt(exponents, bit));
    while ((bit -= kWindow) >= 0) {
      for (int i = 0; i < kWindow; i++) field.square(x);
      lookUp(y, windowAt(exponents, bit));
      field.multiply(x, x, y);
    }
  }
};

// Overwrites the stack below the caller, where the compiler spilled registers.
__attribute__((noinline)) void wipeStack() {
  uint8_t below[8192];
  wipe(below, sizeof below);
}

template <int L, typename Work>
__attribute__((noinline)) void runWith(Key& first, Key& second, Work work) {
  Run<L> run(first, second);
  work(run);
  wipeStack();
}

template <typename Work>
void run(Key& first, Key& second, Work work) {
  switch (limbsFor(first.primeBytes)) {
    case 37: runWith<37>(first, second, work); break;
    case 55: runWith<55>(first, second, work); break;
    default: runWith<kMaxLimbs>(first, second, work);
  }
  _mm256_zeroall();
}

}  // namespace

void loadKey(Key& key, const uint8_t* numbers, size_t primeBytes, size_t modulusBytes) {
  const int count = limbsFor(primeBytes);
  key = {};
  key.primeBytes = primeBytes;
  key.modulusBytes = modulusBytes;
  for (int i = 0; i < 2; i++) {
    Half& half = key.halves[i];
    fromBytes(half.prime, count, numbers + i * primeBytes, primeBytes);
    fromBytes(half.exponent, count, numbers + (2 + i) * primeBytes, primeBytes);
    half.k0 = negatedInverse(half.prime[0]);
    half.rr[0] = 1;
    for (int times = 0; times < 2; times++) timesR(half.rr, half.prime, count);
  }
  Half &p = key.halves[0], &q = key.halves[1];
  fromBytes(p.coefficient, count, numbers + 4 * primeBytes, primeBytes);
  timesR(p.coefficient, p.prime, count);
  subtract(q.coefficient, p.prime, p.coefficient, count);
}

void renewBlinding(Key& key, const uint8_t* random) {
  run(key, key, [&](auto& run) { run.renewBlinding(random); });
}

void privateOperation(const Request* requests, int count) {
  const Request &first = requests[0], &second = requests[count - 1];
  run(*first.key, *second.key, [&](auto& run) { run.privateOperation(first, second); });
}
