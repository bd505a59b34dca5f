import type { InlayHint } from 'vscode-languageserver';
import { formatPercent, formatQuantity } from '../../protocol/format';
import type { DeviceGuidance } from '../../protocol/guidance';
import { readersOf, type OpenNetlist } from '../documents/open-netlist';
import { statementsOf } from '../documents/statements-at';
import type { History } from '../run-tracking/history';
import { measureDefinedBy } from './symbols';

const LEAST_SHARE = 0.005;
const MOST_NAMED = 8;
/** After a longer line, as xschem writes them, a hint would be out of view beside the panel. It follows the name instead. */
const LONGEST_IN_VIEW = 44;

/** At the ends of lines: each device's share of the failures, and each measure's nominal value. */
export function inlayHintsFor(
  document: OpenNetlist,
  netlists: OpenNetlist[],
  history: Pick<History, 'currentEstimate'>,
): InlayHint[] {
  const readers = readersOf(document.file, netlists);
  const hint = (line: number, label: string, tooltip?: string): InlayHint => ({
    position: { line: line - 1, character: document.lines[line - 1]?.length ?? 0 },
    label,
    tooltip,
    paddingLeft: true,
  });

  // A line in a subcircuit stands for a device in each instance.
  const byLine = new Map<number, DeviceGuidance[]>();
  const estimate = readers.map(({ file }) => history.currentEstimate(file)).find(Boolean);
  for (const device of estimate?.guidance.devices ?? []) {
    const { file, line } = device.place;
    if (file === document.file) byLine.set(line, [...(byLine.get(line) ?? []), device]);
  }
  const shares = [...byLine].flatMap(([line, devices]) => {
    const total = devices.reduce((sum, { share }) => sum + share, 0);
    const parts = devices.slice(0, MOST_NAMED).map(({ name, share }) => `${name} ${formatPercent(share)}`);
    const tooltip = `In the last estimate (${estimate!.spec}): ${parts.join(', ')}`;
    if (total < LEAST_SHARE) return [];
    const blame = hint(line, `${formatPercent(total)} of the blame`, tooltip);
    if (blame.position.character <= LONGEST_IN_VIEW) return [blame];
    const character = /^\s*\S*/.exec(document.lines[line - 1])![0].length;
    return [{ ...blame, position: { ...blame.position, character } }];
  });

  const [{ nominal, study }] = readers;
  if (!nominal) return shares;
  const specs = study.specs.filter(({ place }) => place.file === document.file);
  const values = statementsOf(document).flatMap((statement) => {
    const spec = specs.find(({ place }) => place.line === statement.line);
    const value = nominal.get(spec?.expression.toLowerCase() ?? measureDefinedBy(statement) ?? '');
    if (value === undefined) return [];
    return [hint(statement.line, value === null ? 'not measured' : `nominal ${formatQuantity(value, 4)}`)];
  });
  return [...shares, ...values];
}
