import { dirname } from 'node:path';
import { buildBlocks, type Block } from './blocks';
import { expandIncludes, resolveIncludes, type Inclusion } from './includes';
import { warnOfSwallowedTitle } from './misreadings';
import { NetlistProblem, type Problems } from './problems';
import type { Sources } from './sources';
import { readSpiceInit, type SpiceInit } from './spiceinit';
import type { Statement } from './statements';

/** A netlist as written, with its includes in place. */
export interface Netlist {
  file: string;
  root: Inclusion;
  top: Block;
  /** The commands of every `.control` block, with any `*@begin` and `*@end`. */
  control: Statement[];
  init: SpiceInit;
}

/** Changes to a netlist as it is read. */
export interface Overrides {
  /** Other sections for some of its `.lib` lines. */
  sections: Map<Statement, string>;
  /** Added at its end, where a `.param` or `.temp` has the last word. */
  statements: Statement[];
}

/** `files` gains every file that the netlist depends on, found or not. */
export function readNetlist(
  file: string,
  sources: Sources,
  problems: Problems,
  files: Set<string>,
  overrides?: Overrides,
): Netlist {
  files.add(file);
  const source = sources.read(file, true);
  if (typeof source === 'string') {
    throw new NetlistProblem({ file, line: 1 }, 'unreadable', `Cannot read the netlist: ${source}.`);
  }
  warnOfSwallowedTitle(source, problems);
  const init = readSpiceInit(dirname(file), sources);
  if (init.file) files.add(init.file);
  const root = resolveIncludes(source, {
    sources,
    sourcePath: init.sourcePath,
    problems,
    files,
    sections: overrides?.sections,
  });
  root.statements = [...root.statements, ...(overrides?.statements ?? [])];
  return { file, root, init, ...buildBlocks(expandIncludes(root), problems) };
}
