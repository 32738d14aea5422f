import type { RsadClient } from '../../client/index.js';
import type { KeyList } from './key-list.js';
import type { ReportFailure } from './log.js';
import type { Version } from './versions.js';

/** What a protocol needs of the agent. */
export interface Services {
  keys: KeyList;
  /** Throws if no server has been found yet. */
  client(): RsadClient;
  report: ReportFailure;
}

/** Runs `make` once for each list of versions. */
export function oncePerList<T>(make: (versions: Version[]) => T): (versions: Version[]) => T {
  let last: { versions: Version[]; made: T } | undefined;
  return (versions) => {
    if (last?.versions !== versions) last = { versions, made: make(versions) };
    return last.made;
  };
}
