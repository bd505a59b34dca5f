import { homedir } from 'node:os';
import { dirname } from 'node:path';
import { fullPath } from '../../protocol/paths';
import { expandPath } from './includes';
import type { Sources } from './sources';
import { splitCommands, type Statement } from './statements';

/** The `.spiceinit` that applies, and what in it changes how a netlist reads. */
export interface SpiceInit {
  file?: string;
  /** It is the user's own, and did not come with the netlist. */
  isOwn: boolean;
  commands: Statement[];
  /** Its `set` and `option` commands. */
  settings: string[];
  /** The letters of `ngbehavior`: `hsa`, `ltpsa`. */
  behavior: string;
  /** Other variables that it sets; one without a value is ''. */
  variables: Map<string, string>;
  sourcePath: string[];
}

/** Looks beside the netlist, in `SPICE_USERINIT_DIR`, in the working folder and at home, as ngspice does from 45 on. */
export function readSpiceInit(folder: string, sources: Sources): SpiceInit {
  const named = process.env.SPICE_USERINIT_DIR;
  const file = [folder, named, process.cwd(), homedir()]
    .flatMap((place) => (place ? [fullPath(place, '.spiceinit'), fullPath(place, 'spice.rc')] : []))
    .find((candidate) => sources.exists(candidate));
  const source = file === undefined ? '' : sources.read(file, false);
  const commands = typeof source === 'string' ? [] : splitCommands(source.file, source.text);
  const isOwn = [named, homedir()].some((own) => own && file && fullPath(own) === dirname(file));

  const settings = commands.filter(({ keyword }) => /^(set|setcs|options?|unset)$/.test(keyword));
  const variables = variablesOf(settings);
  const sourcePath = [...(variables.get('sourcepath') ?? '').matchAll(/"([^"]*)"|([^\s()]+)/g)];
  return {
    file,
    isOwn,
    commands,
    settings: settings.map(({ written }) => written),
    behavior: (variables.get('ngbehavior') ?? '').replaceAll('"', '').toLowerCase(),
    variables,
    sourcePath: sourcePath.map(([, quoted, bare]) => fullPath(folder, expandPath(quoted ?? bare))),
  };
}

/** The names that a `set` or `option` command assigns, with their values as written. */
export function assignmentsIn({ keyword, written }: Statement): [name: string, value: string][] {
  const assignments = written
    .slice(keyword.length)
    .matchAll(/([^\s=]+)(?:\s*=\s*(\([^)]*\)|"[^"]*"|'[^']*'|\S+))?/g);
  return [...assignments].map(([, name, value = '']) => [name.toLowerCase(), value]);
}

function variablesOf(settings: Statement[]): Map<string, string> {
  const variables = new Map<string, string>();
  const earlier = (whole: string, name: string): string =>
    variables.get(name.toLowerCase())?.replace(/[()]/g, ' ') ?? (/^sourcepath$/i.test(name) ? '' : whole);
  for (const setting of settings) {
    for (const [name, value] of assignmentsIn(setting)) {
      if (setting.keyword === 'unset') variables.delete(name);
      else variables.set(name, value.replace(/\$(\w+)/g, earlier).trim());
    }
  }
  return variables;
}
