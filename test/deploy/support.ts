import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { parse } from 'yaml';
import { tempDir } from '../support/files.js';
import { ROOT } from '../support/requires.js';

export const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
export const readYaml = (path: string) => parse(read(path), { merge: true });

/** Without a trial that the developer may have made. */
export const DEPLOY_FILES = readdirSync(join(ROOT, 'deploy'), { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile())
  .map((entry) => relative(ROOT, join(entry.parentPath, entry.name)))
  .filter((path) => !path.startsWith('deploy/trial/'));

/** The distinct matches of the pattern's group, or of the whole pattern. */
export function matches(text: string, pattern: RegExp) {
  return [...new Set([...text.matchAll(pattern)].map((match) => match[1] ?? match[0]))].sort();
}

export function variablesIn(text: string): Record<string, string> {
  return Object.fromEntries([...text.matchAll(/(RSAD_\w+)=(\S+)/g)].map(([, name, value]) => [name, value]));
}

export const IMAGE_ENV = variablesIn(read('Dockerfile'));
export const ALERTS = readYaml('deploy/monitoring/alerts.yml').groups.flatMap(({ rules }) => rules);
export const DASHBOARD = JSON.parse(read('deploy/monitoring/dashboard.json'));
export const PANEL_QUERIES: string[] = DASHBOARD.panels.flatMap(({ targets }) => targets.map(({ expr }) => expr));

export function copyOfDeploy() {
  const root = tempDir();
  for (const path of DEPLOY_FILES) cpSync(join(ROOT, path), join(root, path));
  return join(root, 'deploy');
}

/** A copy of deploy/, with a trial made in it. */
export function withTrial(...names: string[]) {
  const deploy = copyOfDeploy();
  execFileSync(join(deploy, 'make-trial.sh'), names, { stdio: 'pipe' });
  return deploy;
}

export function drainSeconds(env: Record<string, string>) {
  const seconds = (text = '0s') => Number(/^(\d+)s$/.exec(text)?.[1]);
  return seconds(env.RSAD_DRAIN_DELAY) + seconds(env.RSAD_DRAIN_TIMEOUT);
}
