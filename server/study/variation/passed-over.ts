// What a pattern matches and cannot vary is named, with the reason.
import type { Annotation, Span } from '../../annotations/annotation';
import { coverage } from '../../annotations/glob';
import type { Device } from '../../netlist/circuit';
import type { Problems } from '../../netlist/problems';
import { formatCount } from '../../protocol/format';

/** A device or instance that a pattern matches, and that has no such value. */
export interface PassedOver {
  path: string;
  /** It follows the path in a sentence, and is the same for all of one kind. */
  reason: string;
  /** Absent for the main value. */
  parameter?: string;
  /** The devices that are left as they are. */
  devices: Device[];
  /** They are of the kind that the pattern is after, and not just swept up by a glob. */
  isWanted: boolean;
}

/** One pattern of one line. */
export interface Omission {
  annotation: Annotation;
  pattern: Span;
  passedOver: PassedOver[];
}

const MOST_NAMED = 20;

/** Leaves out what a `*@hold` line covers, and what another pattern varies in the same parameter. */
export function reportOmissions(
  omissions: Omission[],
  varied: { device?: Device; parameter?: string }[],
  holds: Annotation[],
  problems: Problems,
): void {
  if (omissions.every(({ passedOver }) => passedOver.length === 0)) return;
  const done = new Set(varied.map(({ device, parameter }) => `${device?.path} ${parameter}`));
  const covers = holds.flatMap((hold) =>
    (problems.attempt(() => hold.tokens()) ?? []).map(({ text }) => coverage(hold.qualify(text))),
  );
  const isSettled = (device: Device, parameter?: string): boolean => {
    const isHeld = covers.some((covered) => covered(device.path));
    if (isHeld) device.isExcused = true;
    return isHeld || done.has(`${device.path} ${parameter}`);
  };
  // A line in a subcircuit stands once for each instance.
  const byPlace = new Map<string, Omission>();
  for (const { annotation, pattern, passedOver } of omissions) {
    const id = [annotation.place.file, annotation.place.line, pattern.start].join();
    const { passedOver: open } =
      byPlace.get(id) ?? byPlace.set(id, { annotation, pattern, passedOver: [] }).get(id)!;
    for (const item of passedOver)
      if (item.devices.filter((device) => !isSettled(device, item.parameter)).length > 0) open.push(item);
  }
  for (const { annotation, pattern, passedOver } of byPlace.values()) {
    const { place } = annotation.problem('', '', pattern);
    const [wanted, swept] = [true, false].map((is) => passedOver.filter(({ isWanted }) => isWanted === is));
    if (wanted.length > 0) {
      const message = `"${pattern.text}" matches what cannot be varied, so there is no verdict. ${reasonsOf(wanted)} ${remedy(wanted)}`;
      problems.withhold(place, 'not-varied', message);
    }
    if (swept.length > 0) {
      const message = `"${pattern.text}" also matches other kinds of device, which stay as they are. ${reasonsOf(swept)} ${remedy(swept)}`;
      problems.warn(place, 'passed-over', message);
    }
  }
}

/** Holding a transistor or an instance would take away its other variation too, so that is not advised. */
function remedy([{ path, parameter, devices }]: PassedOver[]): string {
  const isPlainPart = parameter === undefined && devices[0].path === path && !devices[0].model;
  return `To leave it out, narrow the pattern${isPlainPart ? ` or write "*@hold ${path}"` : ''}.`;
}

/** A sentence for each reason, with the names that it holds for. */
export function reasonsOf(passedOver: PassedOver[]): string {
  const byReason = new Map<string, string[]>();
  for (const { path, reason } of passedOver)
    if (!byReason.get(reason)?.push(path)) byReason.set(reason, [path]);
  return [...byReason]
    .map(([reason, paths]) => {
      const more = paths.length > MOST_NAMED ? ` and ${formatCount(paths.length - MOST_NAMED)} more` : '';
      return `${paths.length > 1 ? 'Each of ' : ''}${paths.slice(0, MOST_NAMED).join(', ')}${more} ${reason}.`;
    })
    .join(' ');
}
