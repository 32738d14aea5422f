import { execFileSync } from 'node:child_process';

/** Makes a token in SoftHSM's free slot. `softhsm2-util --init-token` would take the PINs only as arguments. */
export function initToken(module: string, conf: string, label: string, pin: string): void {
  const env = { ...process.env, SOFTHSM2_CONF: conf, PIN: pin };
  const tool = (...args: string[]) =>
    execFileSync('pkcs11-tool', ['--module', module, ...args], { env, stdio: 'pipe' });
  tool('--init-token', '--label', label, '--so-pin', 'env:PIN');
  tool(
    '--token-label',
    label,
    '--init-pin',
    '--login',
    '--login-type',
    'so',
    '--so-pin',
    'env:PIN',
    '--new-pin',
    'env:PIN',
  );
}
