/** What a check found. A problem makes `rsad doctor` exit with 1, and a warning does not. */
export interface Finding {
  status: 'ok' | 'warning' | 'problem';
  /** A short, stable name. */
  check: string;
  found: string;
  /** What to do about it. */
  advice?: string;
}
