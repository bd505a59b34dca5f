import { execa } from 'execa';
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { root } from '../support/components';

const manifestText = readFileSync(join(root, 'package.json'), 'utf8');
const manifest = JSON.parse(manifestText) as {
  icon: string;
  main: string;
  activationEvents: string[];
  contributes: { configuration: { properties: Record<string, { markdownDescription?: string }> } };
};

describe('the .vsix', () => {
  let files: string[];
  beforeAll(async () => {
    files = (await execa('vsce', ['ls', '--no-dependencies'], { cwd: root, preferLocal: true, lines: true }))
      .stdout;
  });

  it('holds the bundles that run and their notices, and no other code', () => {
    expect(files.filter((file) => /^dist\/|\.([cm]?[jt]s|map)$/.test(file)).sort()).toEqual(
      [
        'THIRD-PARTY-NOTICES.txt',
        'embedded-ngspice.js',
        'extension.js',
        'extraction-worker.js',
        'language-server.js',
        'reading-worker.js',
        'report.js',
        'run-process.js',
        'webview.css',
        'webview.js',
      ].map((name) => `dist/${name}`),
    );
  });

  it('holds nothing else but what the editor shows', () => {
    const shown =
      /^(dist\/.*|(syntaxes|snippets)\/.*\.json|(walkthrough|docs)\/.*\.md|(media|docs)\/.*\.png|examples\/.*\.(cir|lib|qui|lst)|(package|language-configuration)\.json|README\.md|LICENSE)$/;
    expect(files.filter((file) => !shown.test(file))).toEqual([]);
  });

  it('holds every file that the manifest or an example names', () => {
    const contributed = JSON.stringify(manifest.contributes).matchAll(
      /"(?:path|configuration|markdown)":"([^"]+)"/g,
    );
    const included = files
      .filter((file) => /^examples\/.*\.(cir|lst)$/.test(file))
      .flatMap((file) =>
        [
          ...readFileSync(join(root, file), 'utf8').matchAll(
            /^(?:\.include|\*@extract|C) (\S+\.(?:lib|lst|qui))/gm,
          ),
        ].map(([, path]) => posix.join(posix.dirname(file), path)),
      );
    const named = [
      manifest.icon,
      manifest.main,
      ...[...contributed].map(([, path]) => posix.normalize(path)),
      ...included,
    ];
    expect(named).toContain('examples/wires/bit-line.qui');
    expect(named.filter((file) => !files.includes(file))).toEqual([]);
  });

  it('activates only for SPICE files, geometries and its own panel', () => {
    const ours =
      /^(onLanguage:(spice.*|fastcap)|onWebviewPanel:sigmalens\..*|workspaceContains:\*\*\/\*\.(qui|\{cir,sp,spice,ckt\}))$/;
    expect(manifest.activationEvents.filter((event) => !ours.test(event))).toEqual([]);
    expect(manifest.contributes.languages.flatMap(({ extensions }) => extensions)).not.toContain('.lst');
  });

  it('describes its settings, and says where it can run', () => {
    const settings = Object.entries(manifest.contributes.configuration.properties);
    expect(settings.filter(([, { markdownDescription }]) => !markdownDescription)).toEqual([]);
    expect(manifest).toMatchObject({
      categories: expect.arrayContaining(['Programming Languages']) as unknown,
      extensionKind: ['workspace'],
      capabilities: {
        untrustedWorkspaces: { supported: 'limited' },
        virtualWorkspaces: { supported: 'limited' },
      },
    });
  });
});
