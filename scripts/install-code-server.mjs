// Installs code-server, a real VS Code that a browser can drive, for the end-to-end tests.
// It needs g++, make and ripgrep, and does nothing when the work is already done.
import { execaSync } from 'execa';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import which from 'which';
import { codeServer } from './code-server-location.mjs';

if (!existsSync(codeServer.installedMarker)) install();
console.log(`code-server ${codeServer.version} is in ${codeServer.folder}`);

function install() {
  const ripgrep = which.sync('rg', { nothrow: true });
  if (!ripgrep) throw new Error('code-server needs ripgrep (rg) on PATH.');

  rmSync(codeServer.folder, { recursive: true, force: true });
  mkdirSync(codeServer.folder, { recursive: true });
  writeFileSync(join(codeServer.folder, 'package.json'), '{ "private": true }\n');

  // The install scripts download binaries, so they are skipped and the few needed addons compiled.
  npm(codeServer.folder, 'install', '--save-exact', '--ignore-scripts', `code-server@${codeServer.version}`);
  npm(codeServer.folder, 'rebuild', 'argon2');
  const vscode = join(codeServer.folder, 'node_modules/code-server/lib/vscode');
  npm(vscode, 'install', '--omit=dev', '--ignore-scripts');
  npm(vscode, 'rebuild', '@vscode/spdlog', 'native-watchdog');

  const bundledRipgrep = join(vscode, 'node_modules/@vscode/ripgrep/bin/rg');
  mkdirSync(dirname(bundledRipgrep), { recursive: true });
  symlinkSync(ripgrep, bundledRipgrep);
  writeFileSync(codeServer.installedMarker, '');
}

function npm(cwd, ...args) {
  execaSync('npm', [...args, '--no-audit', '--no-fund', '--loglevel=error'], {
    cwd,
    stdio: 'inherit',
    // Compile against the headers of the running Node instead of downloading them.
    env: { npm_config_build_from_source: 'true', npm_config_nodedir: dirname(dirname(process.execPath)) },
  });
}
