import { expect } from 'vitest';

/** Waits until a count has started and then stood still for half a second, and returns it. */
export async function whenStalled(count: () => number | Promise<number>) {
  let last = 0;
  const stalled = async () => {
    const before = last;
    last = await count();
    return last > 0 && last === before;
  };
  await expect.poll(stalled, { interval: 500 }).toBe(true);
  return last;
}
