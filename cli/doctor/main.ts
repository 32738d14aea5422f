// Runs every check of `rsad doctor`.
import { resolveSettings } from '../../server/app/resolve-settings.js';
import type { Announcement } from '../../server/config/data-dir.js';
import type { ServerOptions, Settings } from '../../server/config/settings.js';
import { describePath, newMultibufferState } from '../../server/engines/multibuffer/state.js';
import { openToken } from '../../server/engines/pkcs11/setup.js';
import { inWords, StartError } from '../../server/util/start-error.js';
import { runningServer } from '../discovery.js';
import { checkCertificate, checkFileModes, checkMasterKey } from './files.js';
import { type Finding, reporter } from './finding.js';
import { checkStore } from './store.js';

/** A check that fails is a finding, and does not stop the others. */
async function run(check: string, work: () => Finding[] | Promise<Finding[]>): Promise<Finding[]> {
  try {
    return await work();
  } catch (error) {
    const advice =
      error instanceof StartError && error.isTemporary
        ? 'This may pass. If it does not, check that it is running, and its address.'
        : undefined;
    return [reporter(check).problem(`${inWords(error)}.`, advice)];
  }
}

/** What was not given is taken from the running server. */
function settingsOf(options: ServerOptions, running: Announcement | null, given: Settings): Settings {
  if (!running) return given;
  const announced = Object.entries({ ...running.settings, tlsCert: running.tlsCert });
  const unset = announced.filter(([name]) => !options[name as keyof ServerOptions]);
  const known = unset.filter(([name]) => !options.config || given[name as keyof Settings] === null);
  return { ...given, ...Object.fromEntries(known) };
}

async function checkHsm(settings: Settings): Promise<Finding[]> {
  const opened = await openToken(settings);
  return [reporter('HSM').ok(opened ? `Logged in to "${settings.pkcs11Token}".` : 'None is configured.')];
}

function checkKernel(settings: Settings): Finding[] {
  const { ok, warning } = reporter('kernel');
  const state = newMultibufferState(settings);
  const found = `The multibuffer engine, at ${describePath(state)}.`;
  if (state.firstPath === 'not-built')
    return [warning(found, 'Install a C++ compiler, and run "npm rebuild" where rsad is installed.')];
  return [state.backEnd === 'model' ? warning(found, 'That is for tests; remove --multibuffer-back-end.') : ok(found)];
}

/** Looks at the installation that these options describe. */
export async function examine(options: ServerOptions): Promise<Finding[]> {
  const given = await resolveSettings(options);
  const running = runningServer(given.dataDir);
  const settings = settingsOf(options, running, given);
  const hsm = await run('HSM', () => checkHsm(settings));
  const { warning } = reporter('store');
  const store = (): Finding[] | Promise<Finding[]> => {
    if (running?.hasSharedStore && !settings.store)
      return [warning('The server uses PostgreSQL, which was not checked.', 'Run this with its RSAD_STORE.')];
    // A second try of a wrong PIN would bring the HSM closer to locking.
    if (settings.pkcs11MasterKey && hsm[0]?.status === 'problem')
      return [warning('It was not checked, since its master key is in the HSM.')];
    return checkStore(settings);
  };
  return [
    reporter('server').ok(
      running
        ? `It is running on ${running.address}, as process ${running.pid}.`
        : `None is running on ${settings.dataDir}.`,
    ),
    ...(await run('file modes', () => checkFileModes(settings))),
    ...(await run('master key', () => checkMasterKey(settings))),
    ...(await run('certificate', () => checkCertificate(settings))),
    ...(await run('store', store)),
    ...hsm,
    ...(await run('kernel', () => checkKernel(settings))),
  ];
}
