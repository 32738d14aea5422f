import { basename, dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { tempFile } from '../support/files.js';
import { ROOT } from '../support/requires.js';
import { run } from '../support/server.js';
import { DEPLOY_FILES, drainSeconds, IMAGE_ENV, read, readYaml } from './support.js';

const kustomization = readYaml('deploy/kubernetes/kustomization.yaml');
const manifests = kustomization.resources.map((name: string) => readYaml(`deploy/kubernetes/${name}`));
const byKind = Object.fromEntries(manifests.map((manifest) => [manifest.kind, manifest]));
const { metadata, spec: pod } = byKind.Deployment.spec.template;
const [container] = pod.containers;
const env = { ...IMAGE_ENV, ...Object.fromEntries(container.env.map(({ name, value }) => [name, value])) };

/** The API's types are generated from its schema, so the compiler finds unknown, missing and mistyped fields. */
function typeCheck(objects) {
  const lines = objects.map((object, i: number) => {
    const module = object.apiVersion.replace(/^v1$/, 'core/v1').replace('.k8s.io', '');
    const path = JSON.stringify(join(ROOT, 'node_modules/kubernetes-types', module));
    return `export const object${i}: import(${path}).${object.kind} = ${JSON.stringify(object)};`;
  });
  const file = tempFile('manifests.ts', lines.join('\n'));
  return run(join(ROOT, 'node_modules/.bin/tsc'), ['--noEmit', '--strict', '--skipLibCheck', file], {
    cwd: dirname(file),
  });
}

it('the kustomization lists every manifest, and names the image', () => {
  const files = DEPLOY_FILES.filter((path) => path.startsWith('deploy/kubernetes/')).map((path) => basename(path));
  expect([...kustomization.resources, 'kustomization.yaml'].sort()).toEqual(files.sort());
  expect(kustomization.images).toMatchObject([
    { name: container.image, newTag: JSON.parse(read('package.json')).version },
  ]);
});

it('the manifests fit the API, and a misspelt one would not', async () => {
  expect(await typeCheck(manifests)).toMatchObject({ status: 0, stdout: '' });
  const misspelt = JSON.parse(JSON.stringify(byKind.Deployment).replace('readOnlyRoot', 'readonlyRoot'));
  expect((await typeCheck([misspelt])).stdout).toContain('readonlyRootFilesystem');
});

it('every selector finds the pods', () => {
  const { Deployment, Service, PodDisruptionBudget, NetworkPolicy, HorizontalPodAutoscaler } = byKind;
  expect([
    Deployment.spec.selector.matchLabels,
    Service.spec.selector,
    PodDisruptionBudget.spec.selector.matchLabels,
    NetworkPolicy.spec.podSelector.matchLabels,
  ]).toEqual(Array(4).fill(metadata.labels));
  expect(HorizontalPodAutoscaler.spec.scaleTargetRef.name).toBe(Deployment.metadata.name);
});

it("the ports are the image's", () => {
  const [grpc, https] = [env.RSAD_LISTEN, env.RSAD_HTTP].map((address) => Number(address.split(':').at(-1)));
  const named = Object.fromEntries(container.ports.map(({ name, containerPort }) => [name, containerPort]));
  expect(named).toEqual({ grpc, https });
  expect(byKind.Service.spec.clusterIP).toBe('None');
  // A headless service maps no ports.
  for (const { port, targetPort } of byKind.Service.spec.ports) expect(named[targetPort]).toBe(port);
  const allowed = byKind.NetworkPolicy.spec.ingress.map(({ ports }) => ports.map(({ port }) => port));
  expect(allowed).toEqual([[grpc, https], [https]]);
  expect(byKind.NetworkPolicy.spec.egress.at(-1).ports).toEqual([{ port: 5432 }, { port: 6432 }]);
  for (const probe of ['startupProbe', 'readinessProbe', 'livenessProbe'])
    expect(container[probe].httpGet).toMatchObject({ scheme: 'HTTPS', port: 'https' });
});

it('every file that the settings name is in a mounted secret', () => {
  const secretAt = (path: string) => {
    const mount = container.volumeMounts.find(({ mountPath }) => mountPath === dirname(path));
    return pod.volumes.find(({ name }) => name === mount?.name)?.secret?.secretName;
  };
  const files = [env.RSAD_TLS_CERT, env.RSAD_TLS_KEY, env.RSAD_MASTER_KEY_FILE, env.RSAD_ADMIN_TOKEN_FILE];
  expect(files.map(secretAt)).toEqual(['rsad-tls', 'rsad-tls', 'rsad', 'rsad']);
});

it('a pod is confined, and has time to drain', () => {
  expect(pod).toMatchObject({ enableServiceLinks: false, securityContext: { runAsNonRoot: true } });
  expect(read('Dockerfile')).toContain(`USER ${pod.securityContext.runAsUser}:${pod.securityContext.fsGroup}`);
  expect(container.securityContext).toMatchObject({ readOnlyRootFilesystem: true, allowPrivilegeEscalation: false });
  expect(pod.terminationGracePeriodSeconds).toBeGreaterThanOrEqual(drainSeconds(env) + 5);
});
