import { execa } from 'execa';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeServer as installation } from '../../scripts/code-server-location.mjs';
import { root, type Component } from '../support/components';

export const codeServer: Component = {
  name: 'code-server (node scripts/install-code-server.mjs)',
  present: existsSync(installation.installedMarker),
};

export interface CodeServer {
  /** Makes a workspace of these files, and returns its folder and the address that opens it. */
  workspace(files: Record<string, string>): { folder: string; url: string };
  stop(): Promise<void>;
}

const SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'security.workspace.trust.startupPrompt': 'always',
  'editor.minimap.enabled': false,
  // In a browser VS Code saves by itself, and there would be no unsaved edits to test.
  'files.autoSave': 'off',
};

/** Packages what is in dist/ as it stands, and serves a fresh VS Code with that .vsix installed. */
export async function startCodeServer(settings: object = {}): Promise<CodeServer> {
  const home = mkdtempSync(join(tmpdir(), 'sigmalens-e2e-'));
  const vsix = join(home, 'sigmalens.vsix');
  const packaging = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links'];
  await execa('vsce', ['package', ...packaging, '-o', vsix], { cwd: root, preferLocal: true });

  mkdirSync(join(home, 'user/User'), { recursive: true });
  writeFileSync(join(home, 'user/User/settings.json'), JSON.stringify({ ...SETTINGS, ...settings }));
  const env = {
    XDG_CONFIG_HOME: join(home, 'config'),
    XDG_DATA_HOME: join(home, 'data'),
    EXTENSIONS_GALLERY: '{}',
  };
  const command = [
    installation.entry,
    '--user-data-dir',
    join(home, 'user'),
    '--extensions-dir',
    join(home, 'extensions'),
  ];
  await execa(process.execPath, [...command, '--install-extension', vsix], { env });

  const offline = ['--disable-telemetry', '--disable-update-check', '--disable-proxy'];
  const server = execa(
    process.execPath,
    [...command, '--bind-addr', '127.0.0.1:0', '--auth', 'none', ...offline],
    {
      env,
      reject: false,
    },
  );
  const origin = await new Promise<string>((resolve, reject) => {
    let log = '';
    server.stdout.on('data', (chunk: Buffer) => {
      const address = /listening on (http:\/\/[\d.:]+)\//.exec((log += chunk.toString()));
      if (address) resolve(address[1]);
    });
    void server.then(({ stderr }) => reject(new Error(`code-server stopped:\n${log}\n${stderr}`)));
  });

  return {
    workspace(files) {
      const folder = mkdtempSync(join(home, 'circuits-'));
      for (const [name, text] of Object.entries(files)) {
        mkdirSync(dirname(join(folder, name)), { recursive: true });
        writeFileSync(join(folder, name), text);
      }
      return { folder, url: `${origin}/?folder=${encodeURIComponent(folder)}` };
    },
    async stop() {
      server.kill();
      await server;
      await removeOnceQuiet(home);
    },
  };
}

/** The extension host outlives the server for a moment, and may still write there. */
async function removeOnceQuiet(folder: string, tries = 60) {
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch (error) {
    if (tries === 0) throw error;
    await sleep(500);
    await removeOnceQuiet(folder, tries - 1);
  }
}
