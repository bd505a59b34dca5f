// A worker's folder. No path passes through ngspice's command reader, which would take "$", "!" and quotes for its own.
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, unlinkSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve, sep } from 'node:path';
import { cannotWrite } from '../../protocol/failure';
import { filesOf } from '../decks/lines';
import { OUR_SETTINGS, takingOver, type Environment } from './startup';

export const END_OF_ANSWER = '@@done';
export const DRIVER = 'driver.cir';
const FOLDER_VARIABLE = 'sigmalens_scratch';
/** The command that takes ngspice to its worker's folder. */
export const TO_SCRATCH = `cd $${FOLDER_VARIABLE}`;
const LINK = 'project';
const SEPARATOR_VARIABLE = 'sigmalens_and';
/**
 * Joins commands on one line of a script. After each line ngspice looks up the machine's free memory, which costs several
 * times what an `alter` does. A ";" that is written out would start a comment.
 */
export const AND = ` $${SEPARATOR_VARIABLE} `;

/**
 * Makes `ngspice -b` a live worker: it sources each file that is named on its input. `$<` reads a line past the
 * line editor, and batch mode needs neither a terminal nor a display. At the end of the input it reads "EOF".
 */
const DRIVER_SCRIPT = `*ng_script
.control
repeat
set sigmalens_request = $<
strcmp sigmalens_goes_on $sigmalens_request EOF
if $sigmalens_goes_on = 0
quit
end
source $${FOLDER_VARIABLE}/$sigmalens_request
echo ${END_OF_ANSWER}
end
.endc
`;

/** Even in a variable's value, ngspice runs what is between backquotes, expands braces and drops backslashes. */
export function canWorkIn(folder: string): boolean {
  return !/[`{\\]/.test(folder.replaceAll(sep, '/'));
}

/** Where the workers of this machine have their folders. */
export function localScratchRoot(): string {
  const usual = resolve(tmpdir());
  return canWorkIn(usual) ? usual : process.platform === 'win32' ? homedir() : '/tmp';
}

export class Scratch {
  readonly folder: string;
  /** For the environment of an ngspice that starts here. */
  readonly variables: NodeJS.ProcessEnv;
  private requests = 0;

  constructor(root: string, { folder, startup, allowShell }: Environment) {
    try {
      mkdirSync(root, { recursive: true });
      this.folder = mkdtempSync(join(root, 'sigmalens-'));
    } catch (error) {
      throw cannotWrite(root, error);
    }
    this.variables = {
      [FOLDER_VARIABLE]: this.folder.replaceAll('\\', '/'),
      [SEPARATOR_VARIABLE]: ';',
      SPICE_USERINIT_DIR: this.folder,
      NGSPICE_INPUT_DIR: folder,
      NGSPICE_MEAS_PRECISION: String(OUR_SETTINGS.get('measureprec')),
      OMP_NUM_THREADS: '1',
      DISPLAY: undefined,
      LC_ALL: 'C',
    };
    try {
      symlinkSync(folder, join(this.folder, LINK), 'junction');
    } catch {
      // Only what `.spiceinit` loads by a relative path needs it, and ngspice reports that.
    }
    // Back here, models' own log files do no harm, and a command that this version lacks finds no script of its name.
    const confining = allowShell ? [] : [TO_SCRATCH, 'unset sourcepath'];
    const commands = [`cd ${LINK}`, ...startup.map(({ written }) => written), ...takingOver(), ...confining];
    this.write('.spiceinit', `* Written by SigmaLens\n${commands.join('\n')}\n`);
    this.write(DRIVER, DRIVER_SCRIPT);
  }

  /** Has `use` run a netlist by the name of its file. */
  async with(text: string, use: (name: string) => Promise<string>): Promise<string> {
    // A new name each time, because a network file system may cache an old file's content.
    const name = `deck${this.requests++}.cir`;
    const files = filesOf(name, text);
    files.forEach((content, file) => this.write(file, content));
    const output = await use(name);
    try {
      for (const file of files.keys()) unlinkSync(join(this.folder, file));
    } catch {
      // The worker has been closed meanwhile.
    }
    return output;
  }

  /** For ngspice's command line, which it follows only after `.spiceinit` has changed its folder. */
  pathOf(name: string): string {
    return join(this.folder, name);
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  private write(name: string, text: string): void {
    try {
      writeFileSync(join(this.folder, name), text);
    } catch (error) {
      throw cannotWrite(join(this.folder, name), error);
    }
  }
}
