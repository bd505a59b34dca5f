import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { Sources } from './sources';

/** The user's `.spiceinit`, and what in it changes how a netlist reads. */
export interface SpiceInit {
  file?: string;
  /** Its `set` and `option` commands, for a simulator that cannot read the file itself. */
  settings: string[];
  /** The letters of `ngbehavior`: `hsa`, `ltpsa`. */
  behavior: string;
  /** Other variables that it sets; one without a value is ''. */
  variables: Map<string, string>;
  sourcePath: string[];
}

/** Looks beside the netlist, in the working folder, and at home, as recent ngspice does. */
export function readSpiceInit(netlist: string, sources: Sources): SpiceInit {
  const folders = [dirname(netlist), process.env.SPICE_USERINIT_DIR, process.cwd(), homedir()];
  const file = folders
    .flatMap((folder) => (folder ? [join(folder, '.spiceinit'), join(folder, 'spice.rc')] : []))
    .find((candidate) => sources.exists(candidate));
  const source = file === undefined ? '' : sources.read(file, false);
  const commands = typeof source === 'string' ? [] : source.statements;

  const variables = new Map<string, string>();
  const settings = commands.filter(({ keyword }) => /^(set|setcs|options?|unset)$/.test(keyword));
  for (const { keyword, written } of settings) {
    const assignments = written.slice(keyword.length).matchAll(/(\w+)(?:\s*=\s*(\([^)]*\)|"[^"]*"|\S+))?/g);
    for (const [, name, value = ''] of assignments) {
      if (keyword === 'unset') variables.delete(name.toLowerCase());
      else variables.set(name.toLowerCase(), value);
    }
  }
  const sourcePath = [...(variables.get('sourcepath') ?? '').matchAll(/"([^"]*)"|([^\s()]+)/g)];
  return {
    file,
    settings: settings.map(({ written }) => written),
    behavior: (variables.get('ngbehavior') ?? '').toLowerCase(),
    variables,
    sourcePath: sourcePath.map(([, quoted, bare]) => resolve(dirname(netlist), quoted ?? bare)),
  };
}
