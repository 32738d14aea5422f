/** What a check found. A problem makes `rsad doctor` exit with 1, and a warning does not. */
export interface Finding {
  status: 'ok' | 'warning' | 'problem';
  /** A short, stable name. */
  check: string;
  found: string;
  /** What to do about it. */
  advice?: string;
}

/** The three kinds of finding, for one check. */
export interface Reporter {
  ok(found: string): Finding;
  warning(found: string, advice?: string): Finding;
  problem(found: string, advice?: string): Finding;
}

/** Makes the findings of the check with this name. */
export function reporter(check: string): Reporter {
  return {
    ok: (found) => ({ status: 'ok', check, found }),
    warning: (found, advice) => ({ status: 'warning', check, found, advice }),
    problem: (found, advice) => ({ status: 'problem', check, found, advice }),
  };
}
