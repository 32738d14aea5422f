// The recipes for OpenSSL, jarsigner and osslsigncode, and other callers of the module, on a server with --strict.
import { constants, publicEncrypt, verify } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { authority } from '../support/certificates.js';
import { describeWith, OPENSSL, onPath, program } from '../support/requires.js';
import { run } from '../support/server.js';
import { BUILT, expectAudited, LIBP11, MODULE, recipe, replaced, type Site, setUp, shellFor } from './support.js';

/** The headers of a 64-bit Windows program, with nothing in it. */
function emptyExe() {
  const file = Buffer.alloc(1024);
  file.write('MZ');
  file.writeUInt32LE(0x80, 0x3c);
  file.write('PE', 0x80);
  const [machine, optionalHeaderSize, magic, headersSize, directories] = [0x84, 0x94, 0x98, 0xd4, 0x104];
  file.writeUInt16LE(0x8664, machine);
  file.writeUInt16LE(240, optionalHeaderSize);
  file.writeUInt16LE(0x20b, magic);
  file.writeUInt32LE(512, headersSize);
  file.writeUInt32LE(16, directories);
  return file;
}

describeWith('through the module', [BUILT, OPENSSL], () => {
  let site: Site;
  let sh, path;
  const publicKeyOf = async (name: string) => (await site.admin.getPublicKey(name)).data;

  beforeAll(async () => {
    site = await setUp({ allow: ['sign:*', 'decrypt:inbox'] });
    ({ sh, path } = shellFor(site.server.dataDir, site.agent.env));
  });

  /** The recipes after OpenSSL's use its key. This lets each run alone. */
  async function ensureRelease() {
    if ((await site.admin.listKeys({ prefix: 'release' })).keys.length === 0) await site.admin.createKey('release');
  }

  describeWith('openssl', [LIBP11], () => {
    it('signs with v1.5 and PSS', async () => {
      writeFileSync(path('app.tar'), 'an archive');
      const [script] = recipe('OpenSSL');
      await sh(script);
      const key = await publicKeyOf('release');
      expect(verify('sha256', Buffer.from('an archive'), key, readFileSync(path('app.sig')))).toBe(true);
      await sh(replaced(script, { 'rsad key create release': '', '-out': '-sigopt rsa_padding_mode:pss -out' }));
      const pss = { key, padding: constants.RSA_PKCS1_PSS_PADDING };
      expect(verify('sha256', Buffer.from('an archive'), pss, readFileSync(path('app.sig')))).toBe(true);
      await expect.poll(() => site.uses('release').map(({ action }) => action)).toEqual(['Sign', 'SignPss']);
    });

    it('decrypts', async () => {
      await site.admin.createKey('inbox', { usages: ['decrypt'] });
      const key = await publicKeyOf('inbox');
      writeFileSync(path('secret.enc'), publicEncrypt({ key, oaepHash: 'sha256' }, Buffer.from('a plain text')));
      await sh(recipe('OpenSSL')[1]);
      expect(readFileSync(path('secret'), 'utf8')).toBe('a plain text');
      await expectAudited(site, 'inbox', 'PrivateDecrypt');
      expect(site.agent.output()).not.toContain('a plain text');
    });
  });

  describeWith('jarsigner', [onPath('jarsigner', 'default-jdk-headless')], () => {
    it('signs, and verifies', async () => {
      await ensureRelease();
      await sh('echo hello > hello.txt; jar cf app.jar hello.txt; cp app.jar unsigned.jar');
      const before = site.uses('release').length;
      await sh(recipe('jarsigner')[0]);
      expect(await sh('jarsigner -verify -verbose -certs app.jar')).toMatch(/CN=release.*jar verified/s);
      await expect.poll(() => site.uses('release').length).toBe(before + 1);
    });

    it("signs with PSS, and includes an authority's chain", async () => {
      const root = authority();
      await site.admin.createKey('issued');
      writeFileSync(path('issued.csr'), await site.admin.createCsr('issued', { subject: '/CN=issued' }));
      await sh(
        `openssl x509 -req -in issued.csr -CA ${root.file} -CAkey ${join(root.file, '../key.pem')} -out leaf.pem`,
      );
      await site.admin.setCertificateChain('issued', Buffer.concat([readFileSync(path('leaf.pem')), root.ca]));
      const sign = recipe('jarsigner')[0].split('\n').at(-2);
      await sh(replaced(sign, { 'app.jar release': '-sigalg RSASSA-PSS unsigned.jar issued' }));
      expect(await sh('jarsigner -verify -verbose -certs unsigned.jar')).toMatch(
        /CN=issued.*X\.509, CN=Test authority.*jar verified/s,
      );
      await expectAudited(site, 'issued', 'SignPss');
    });
  });

  describeWith('osslsigncode', [LIBP11, onPath('osslsigncode', 'osslsigncode')], () => {
    it('signs, and verifies', async () => {
      await ensureRelease();
      await sh('rsad key self-sign release --extended-key-usage codeSigning --replace');
      writeFileSync(path('setup.exe'), emptyExe());
      const before = site.uses('release').length;
      await sh(recipe('osslsigncode')[0]);
      expect(await sh('osslsigncode verify -CAfile release.pem -in setup-signed.exe')).toContain(
        'Signature verification: ok',
      );
      await expect.poll(() => site.uses('release').length).toBeGreaterThan(before);
    });
  });

  describeWith('pkcs11js', [program(process.execPath, ['-e', 'require("pkcs11js")'], 'g++ make')], () => {
    it('signs from eight threads', async () => {
      await site.admin.createKey('threads');
      const script = join(import.meta.dirname, 'eight-threads.cjs');
      const { status, stdout, stderr } = await run(process.execPath, [script, MODULE, 'threads'], {
        env: site.agent.env,
      });
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      const key = await publicKeyOf('threads');
      const good = Object.entries(JSON.parse(stdout)).filter(([message, signature]) =>
        verify('sha256', Buffer.from(message), key, Buffer.from(signature, 'hex')),
      );
      expect(good).toHaveLength(8 * 25);
      await expect.poll(() => site.uses('threads').length).toBe(8 * 25);
    });
  });

  describeWith('other callers', [onPath('pkcs11-tool', 'opensc'), onPath('ssh-keygen', 'openssh-client')], () => {
    it('pkcs11-tool lists, logs in, signs a large file in parts, and cannot write', async () => {
      await ensureRelease();
      const tool = `pkcs11-tool --module ${MODULE}`;
      const listing = await sh(`${tool} --list-objects`);
      expect(listing).not.toContain('warning');
      const [, id] = /Private Key Object; RSA *\n *label: *release\n *ID: *(\w+)/.exec(listing);
      const message = Buffer.alloc(100_000, 'large');
      writeFileSync(path('large'), message);
      await sh(`${tool} --login --pin any --sign --id ${id} -m SHA384-RSA-PKCS -i large -o large.sig`);
      expect(verify('sha384', message, await publicKeyOf('release'), readFileSync(path('large.sig')))).toBe(true);
      await expect(sh(`${tool} --delete-object --type privkey --id ${id}`)).rejects.toThrow('WRITE_PROTECTED');
    });

    it('ssh-keygen reads the keys and signs a certificate', async () => {
      await site.admin.createKey('authority');
      await sh(`ssh-keygen -D ${MODULE} | grep ' authority$' > ca.pub; ssh-keygen -q -t ed25519 -N '' -f bob`);
      await sh(`ssh-keygen -s ca.pub -D ${MODULE} -I bob bob.pub`);
      expect(await sh('ssh-keygen -L -f bob-cert.pub')).toContain('using rsa-sha2-512');
      await expectAudited(site, 'authority', 'Sign');
    });
  });
});
