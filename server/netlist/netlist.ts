import { dirname } from 'node:path';
import { buildBlocks, type Block } from './text/blocks';
import { companionOf, isCompanion } from './text/companion';
import { expandIncludes, resolveIncludes, type Inclusion } from './text/includes';
import { warnOfSwallowedTitle } from './screening/misreadings';
import { NetlistProblem, type Problems } from './problems';
import type { Source, Sources } from './text/sources';
import { readSpiceInit, type SpiceInit } from './text/spiceinit';
import type { Statement } from './text/statements';

/** A netlist as written, with its includes in place. */
export interface Netlist {
  file: string;
  root: Inclusion;
  /** Its statements stand at the end of the root's. */
  companion?: Source;
  /** The netlist itself, or its companion, holds an annotation. */
  isAnnotated: boolean;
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
  const source = sources.read(file, !isCompanion(file));
  if (typeof source === 'string') {
    throw new NetlistProblem({ file, line: 1 }, 'unreadable', `Cannot read the netlist: ${source}.`);
  }
  warnOfSwallowedTitle(source, problems);
  const init = readSpiceInit(dirname(file), sources);
  if (init.file) files.add(init.file);
  const companion = readCompanion(file, sources, files);
  const root = resolveIncludes(source, companion, {
    sources,
    sourcePath: init.sourcePath,
    problems,
    files,
    sections: overrides?.sections,
  });
  root.statements = [...root.statements, ...(overrides?.statements ?? [])];
  const isAnnotated = root.statements.some(({ kind }) => kind === 'annotation');
  return { file, root, companion, isAnnotated, init, ...buildBlocks(expandIncludes(root), problems) };
}

/** Whether the user wrote the file as a part of this very netlist. */
export function isOwnFile(file: string, netlist: Netlist): boolean {
  return file === netlist.file || file === netlist.companion?.file;
}

function readCompanion(netlist: string, sources: Sources, files: Set<string>): Source | undefined {
  const file = companionOf(netlist);
  // One that is added later changes the netlist too.
  files.add(file);
  if (file === netlist || !sources.exists(file)) return undefined;
  const source = sources.read(file, false);
  if (typeof source !== 'string') return source;
  throw new NetlistProblem({ file, line: 1 }, 'unreadable', `Cannot read the companion file: ${source}.`);
}
