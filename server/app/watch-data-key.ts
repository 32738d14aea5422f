// Finishes a rotation of the data key that was cut off, and shows one that is unfinished or due.
import { messageOf } from '../../core/internal.js';
import { rotatorOf } from '../store/rotation.js';
import type { Services } from './services.js';

const CHECK_MS = 2000;

/** Returns the way to stop. */
export function watchDataKey({
  store,
  log,
  metrics,
}: Pick<Services, 'store' | 'log' | 'metrics'>): () => Promise<void> {
  metrics.watch(
    'rsad_data_key_rotating',
    '1 while a rotation of the data key is unfinished.',
    () => store.sealer.previous !== null,
  );
  metrics.watch(
    'rsad_data_key_rotation_due',
    '1 if the master key was replaced, and the data key has not been since.',
    () => store.sealer.keys.rotationDue,
  );
  if (store.sealer.keys.rotationDue)
    log.warn('an earlier master key and a backup still open this store; run "rsad data-key rotate"');

  const rotator = rotatorOf(store);
  let lastProblem = '';
  const report = (error: unknown): void => {
    const problem = messageOf(error);
    if (problem !== lastProblem) log.warn({ error: problem }, 'the rotation of the data key is unfinished');
    lastProblem = problem;
  };
  const timer = setInterval(() => {
    if (store.sealer.previous) rotator.run().catch(report);
  }, CHECK_MS).unref();
  return () => {
    clearInterval(timer);
    return rotator.stop();
  };
}
