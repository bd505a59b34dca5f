import { buildBlocks, type Block } from './blocks';
import { expandIncludes, resolveIncludes, type Inclusion } from './includes';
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

/** `files` gains every file that the netlist depends on, found or not. */
export function readNetlist(file: string, sources: Sources, problems: Problems, files: Set<string>): Netlist {
  files.add(file);
  const source = sources.read(file, true);
  if (typeof source === 'string') {
    throw new NetlistProblem({ file, line: 1 }, 'unreadable', `Cannot read the netlist: ${source}.`);
  }
  const init = readSpiceInit(file, sources);
  if (init.file) files.add(init.file);
  const root = resolveIncludes(source, { sources, sourcePath: init.sourcePath, problems, files });
  return { file, root, init, ...buildBlocks(expandIncludes(root), problems) };
}
