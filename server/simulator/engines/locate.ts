import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { execa } from 'execa';
import which from 'which';
import { SimulatorError } from '../../protocol/failure';

export const HOW_TO_INSTALL =
  'Install ngspice with "apt install ngspice", "brew install ngspice" or, on Windows, from ngspice.sourceforge.io';

/** The ngspice that the user named, or the first on PATH or in a usual place. */
export async function locateNgspice(named: string | undefined): Promise<string | undefined> {
  const candidates = named
    ? namedCandidates(named, process.platform)
    : usualCandidates(process.platform, process.env);
  for (const candidate of candidates) {
    const found = await which(candidate, { nothrow: true });
    if (found && named) await demandNgspice(found);
    if (found) return resolve(found);
  }
  if (named) {
    throw new SimulatorError(
      `ngspice was not found at "${named}". Correct the path, or leave it unset to search for ngspice.`,
    );
  }
  return undefined;
}

export function usualCandidates(platform: NodeJS.Platform, env: NodeJS.ProcessEnv): string[] {
  if (platform === 'win32') {
    // Plain ngspice.exe opens a window of its own and has no pipes; the console build is the one to drive.
    const roots = [env.SystemDrive ?? 'C:', env.ProgramFiles, env.LOCALAPPDATA, env.USERPROFILE];
    const folders = roots.flatMap((root) =>
      root ? [`${root}\\Spice64\\bin`, `${root}\\ngspice\\bin`, `${root}\\ngspice\\Spice64\\bin`] : [],
    );
    return ['ngspice_con', ...folders.map((folder) => `${folder}\\ngspice_con.exe`)];
  }
  // An editor started from the Dock does not have the shell's PATH.
  const folders =
    platform === 'darwin'
      ? ['/opt/homebrew/bin', '/usr/local/bin', '/opt/local/bin', '/Applications/ngspice/bin']
      : [];
  return ['ngspice', ...folders.map((folder) => `${folder}/ngspice`)];
}

export function namedCandidates(named: string, platform: NodeJS.Platform): string[] {
  const path = /^~[/\\]/.test(named) ? join(homedir(), named.slice(2)) : named;
  return platform === 'win32' ? [path.replace(/ngspice(\.exe)?$/i, 'ngspice_con.exe'), path] : [path];
}

/** Another program might wait on its input for ever, so a path that the user gave is asked first. */
async function demandNgspice(executable: string): Promise<void> {
  const { stdout } = await execa(executable, ['-v'], { reject: false, stdin: 'ignore', timeout: 30_000 });
  if (!/ngspice/i.test(stdout ?? ''))
    throw new SimulatorError(`"${executable}" does not answer as ngspice does. ${HOW_TO_INSTALL}.`);
}
