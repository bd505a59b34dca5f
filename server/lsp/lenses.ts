import { basename } from 'node:path';
import type { CodeLens } from 'vscode-languageserver';
import { ESTIMATE_COMMAND, type RunTarget } from '../protocol/messages';
import { includersOf, isFragment, type OpenNetlist } from './open-netlist';
import { rangeOf } from './ranges';

const TITLE = 'Estimate failure rate';

/** A lens over each spec in a file. In an included file it runs the open netlists that include it. */
export function lensesFor(
  file: string,
  netlists: OpenNetlist[],
  uriOf: (file: string) => string,
): CodeLens[] {
  const runnable = [
    ...netlists.filter((netlist) => netlist.file === file),
    ...includersOf(file, netlists),
  ].filter((netlist) => !isFragment(netlist, netlists));
  return runnable.flatMap((netlist) => {
    const title = netlist.file === file ? TITLE : `${TITLE} in ${basename(netlist.file)}`;
    return netlist.study.specs
      .filter(({ place }) => place.file === file)
      .map(({ name, place }) => {
        const target: RunTarget = { uri: uriOf(netlist.file), spec: name };
        return { range: rangeOf(place), command: { title, command: ESTIMATE_COMMAND, arguments: [target] } };
      });
  });
}
