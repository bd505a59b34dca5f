// `*@tune` lines for the devices that an estimate blames.
import { assignmentsOf } from '../../netlist/text/blocks';
import type { Sources } from '../../netlist/text/sources';
import { isError } from '../../protocol/diagnostic';
import { formatSize, spiceNumber } from '../../protocol/format';
import type { Remedy } from '../../protocol/guidance';
import { mainValueField, mainValueKnob } from '../../study/variation/knobs';
import { loadStudy } from '../../study/load';
import { ownersOf, sizeOf, type Owner } from '../../study/variation/partners';
import type { Study } from '../../study/study';
import type { OpenNetlist } from '../documents/open-netlist';
import { unused } from './insertions';

interface Proposal {
  /** Of the line, unless it is taken. */
  name: string;
  targets: string[];
  range: string;
}

/** A group's lines, and its area in terms of their names. */
type Offer = { proposals: Proposal[]; area?: (names: string[]) => string };

const OFFERED = { groups: 4, parts: 3 };
/** A transistor may only grow, since its size may be the least that the process allows. */
const MOST_GROWTH = 10;
const PART_RANGE = 2;
const MOST_NAMED = 4;

/** Only lines that the netlist can take. There are none if the blame lies with nothing that has a size or a value. */
export function suggestTunes(
  { file, lines, study }: OpenNetlist,
  remedies: Remedy[],
  sources: Sources,
): string[] {
  if (!study.design) return [];
  const owners = new Map(ownersOf(study, study.design).map((owner) => [owner.name, owner]));
  const drawn = remedies.filter(({ lever, isCombination }) => lever !== 'global' && !isCombination);
  const leading = (remedies.find(({ isCombination }) => isCombination) ?? drawn.at(0))?.devices ?? [];
  const offers = drawn
    .filter(({ devices }) => leading.includes(devices[0]))
    .slice(0, OFFERED.groups)
    .map(({ devices }) => devices.flatMap((name) => owners.get(name) ?? []))
    .flatMap((group) => (group.length > 0 ? [forTransistors(group, study) ?? forParts(group, study)] : []));

  const taken = new Set(study.design.circuit.top.block.parameters.keys());
  const [added, areas]: string[][] = [[], []];
  const fits = (line: string, targets: number): boolean => {
    const text = [...lines, ...added, line].join('\n');
    const { diagnostics, tunes } = loadStudy(file, sources.withTexts(new Map([[file, text]])));
    return !diagnostics.some(isError) && tunes.at(-1)!.targets.length === targets;
  };
  for (const { proposals, area } of offers) {
    const names = proposals.flatMap(({ name: wanted, targets, range }) => {
      const name = unused(wanted, taken);
      const line = [...(targets.length > MOST_NAMED ? [asPatterns(targets)] : []), targets]
        .map((patterns) => `*@tune ${name}: ${patterns.join(' ')} ${range}`)
        .find((candidate) => fits(candidate, targets.length));
      if (!line) return [];
      taken.add(name);
      added.push(line);
      return [name];
    });
    if (area && names.length === proposals.length) areas.push(area(names));
  }
  const hasGoal = study.specs.some(({ max }) => max !== undefined);
  return areas.length > 0 && hasGoal && !study.objective
    ? [...added, `*@minimize ${areas.join(' + ')}`]
    : added;
}

/** A size that differs within the group, as a mirror's widths do, is left as it is. */
function forTransistors(group: Owner[], study: Study): Offer | undefined {
  const sizes = (['w', 'l'] as const).map((key) => ({
    key,
    values: group.map((owner) => sizeOf(owner, key) ?? NaN),
  }));
  if (!sizes.every(({ values }) => values.every((value) => value > 0))) return undefined;
  const common = sizes.filter(({ values }) => values.every((value) => value === values[0]));
  const proposals = common.map(({ key, values: [value] }) => ({
    name: `${key}_${stemOf(group[0])}`,
    targets: [...new Set(group.map((owner) => targetOf(owner, key, study)))],
    range: `${formatSize(value)} ${formatSize(MOST_GROWTH * value)} step=${formatSize(10 ** (Math.floor(Math.log10(value) + 1e-9) - 1))}`,
  }));
  const fixed = sizes.filter((size) => !common.includes(size));
  const factor = group
    .map((owner, i) => fixed.reduce((all, { values }) => all * values[i], sizeOf(owner, 'm') ?? 1))
    .reduce((a, b) => a + b);
  const area = (names: string[]): string =>
    [...(factor === 1 ? [] : [formatSize(factor)]), ...names].join('*');
  return { proposals, area: proposals.length > 0 ? area : undefined };
}

/** A part's tolerance is bought, not sized. What its value can do is to centre the circuit between its limits. */
function forParts(group: Owner[], study: Study): Offer {
  const proposals = group.slice(0, OFFERED.parts).flatMap((owner) => {
    const value = owner.device && mainValueKnob(owner.device)?.nominal;
    if (!value) return [];
    const ends = [value / PART_RANGE, value * PART_RANGE].sort((a, b) => a - b);
    const range = ends.map((end) => spiceNumber(end)).join(' ');
    return [{ name: stemOf(owner), targets: [targetOf(owner, undefined, study)], range }];
  });
  return { proposals };
}

/** The `.param` that gives the value, if one does, so that all else that uses it follows. */
function targetOf({ name, device, instance }: Owner, key: string | undefined, { design }: Study): string {
  const line = instance?.statement ?? device!.statement!;
  const token = key ? assignmentsOf(line).get(key)?.token : mainValueField(device!)?.token;
  const used = token?.text.replace(/^[{'] *| *[}']$/g, '') ?? '';
  const scope = instance?.scope.parent ?? device!.scope;
  const owner = scope.ownerOf(used);
  if (owner) return owner === design!.circuit.top ? `param:${used}` : `${owner.path}.${used}`;
  return key ? `${instance?.scope.path ?? name}.${key}` : device!.path;
}

function stemOf({ name, instance }: Owner): string {
  return (instance?.scope.path ?? name).split('.').at(-1)!.replace(/\W/g, '_');
}

/** With a glob for the outermost instance. */
function asPatterns(targets: string[]): string[] {
  return [...new Set(targets.map((target) => target.replace(/^([a-z]+)[^.:]*(?=\.)/, '$1*')))];
}
