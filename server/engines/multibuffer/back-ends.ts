// The kernel's back ends, and what each is worth. The choice among them, and between them and OpenSSL, comes from this
// table and the processor's features. Nothing is timed, so every start on a machine chooses alike.

/** The key sizes that the kernel takes. */
export const SIZES = [2048, 3072, 4096] as const;
/** One of SIZES. */
export type Size = (typeof SIZES)[number];

/** Which exponent an operation uses. */
export type Side = 'private' | 'public';

/** A vector takes as long part-filled as full. */
export interface Vector {
  /** How many operations it holds. */
  readonly width: number;
  /** From how many it is faster than OpenSSL, on a processor for which this back end is the best. */
  readonly paysFrom: number;
}

interface BackEnd extends Record<Side, Vector> {
  readonly title: string;
  /** Roughly how many private operations it does in the time that OpenSSL takes for one. */
  readonly speedUp: number;
}

/** The fastest first. A private operation takes two lanes, one for each prime. */
export const BACK_ENDS = {
  'avx512-ifma': {
    title: 'AVX-512 IFMA',
    private: { width: 4, paysFrom: 2 },
    public: { width: 8, paysFrom: 2 },
    speedUp: 3,
  },
  avx512f: { title: 'AVX-512F', private: { width: 4, paysFrom: 2 }, public: { width: 8, paysFrom: 3 }, speedUp: 2.5 },
  avx2: { title: 'AVX2', private: { width: 2, paysFrom: 2 }, public: { width: 4, paysFrom: 2 }, speedUp: 1.7 },
  // Far slower than OpenSSL, so it runs only when it is asked for.
  model: { title: 'model', private: { width: 2, paysFrom: 2 }, public: { width: 4, paysFrom: 2 }, speedUp: 0.2 },
} as const satisfies Record<string, BackEnd>;

/** A back end, as settings and metrics name it. */
export type BackEndName = keyof typeof BACK_ENDS;

/** Whether the kernel takes keys of this size. */
export function isKernelSize(bits: number): bits is Size {
  return SIZES.includes(bits as Size);
}

/** How many of `count` alike operations the kernel should do. OpenSSL does the rest, and always a lone one. */
export function kernelShare(count: number, { width, paysFrom }: Vector, force: boolean): number {
  if (count < 2) return 0;
  const rest = count % width;
  return force || rest >= paysFrom ? count : count - rest;
}
