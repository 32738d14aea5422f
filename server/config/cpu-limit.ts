import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** Infinite for "max", -1 or a missing file. */
function cpus(quota?: string, period?: string): number {
  return Number(quota) > 0 && Number(period) > 0 ? Number(quota) / Number(period) : Number.POSITIVE_INFINITY;
}

/** The CPUs that this process may use. Node 20 counts the host's, whatever the control group allows. */
export function cpuLimit(root = '/', hostCpus: number = availableParallelism()): number {
  const groups = join(root, 'sys/fs/cgroup');
  const limits = [cpus(read(join(groups, 'cpu/cpu.cfs_quota_us')), read(join(groups, 'cpu/cpu.cfs_period_us')))];
  // In version 2, the limit of every ancestor applies too.
  for (let group = /^0::(\/.*)$/m.exec(read(join(root, 'proc/self/cgroup')))?.[1] ?? '/'; ; group = dirname(group)) {
    limits.push(cpus(...read(join(groups, group, 'cpu.max')).split(' ')));
    if (group === '/') break;
  }
  return Math.max(1, Math.min(hostCpus, Math.ceil(Math.min(...limits))));
}
