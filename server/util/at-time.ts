/** A timer cannot wait for more than about 24 days, and does not notice that the clock was set. */
const LONGEST_WAIT_MS = 3_600_000;

/** Calls `action` once the clock shows `time`, which may be infinite. Returns the way to cancel that. */
export function atTime(time: number, action: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  const wait = (): void => {
    timer = setTimeout(
      () => (Date.now() >= time ? action() : wait()),
      Math.min(Math.max(time - Date.now(), 0), LONGEST_WAIT_MS),
    );
  };
  if (Number.isFinite(time)) wait();
  return () => clearTimeout(timer);
}
