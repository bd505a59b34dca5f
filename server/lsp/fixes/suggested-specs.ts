// From a netlist with no annotation to one that can be estimated.
import type { Device } from '../../netlist/circuit';
import type { Addition, SpecOffer } from '../../protocol/messages';
import { Observables } from '../../study/measurements/observables';
import type { Design } from '../../study/study';
import type { OpenNetlist } from '../documents/open-netlist';
import { isDeviceLine, statementAt } from '../documents/statements-at';
import { additionTo, usesCompanion } from './additions';
import { lastCircuitLine, unused } from './insertions';
import { suggestVariation } from './suggested-variation';
import { switchMismatchOn } from './trap-fixes';

/** Something that a spec could be about. */
interface Candidate {
  expression: string;
  /** The line that the netlist lacks to measure it. */
  needs?: string;
}

const MOST_NODES = 24;
/** A name that ngspice reads as a node in `v()`, with no quotes. */
const PLAIN_NODE = /^[^`$"'\\!;.(),]+$/;

/** Each thing whose nominal value is known, with whatever the netlist needs to sample it. */
export function specOffers(netlist: OpenNetlist, uri: string): SpecOffer[] {
  const { study, nominal } = netlist;
  if (!study.design || !nominal) return [];
  const { lines, inPlace } = toVary(netlist, uri);
  return candidatesOf(study.design).flatMap(({ expression, needs }) => {
    const value = nominal.get(expression);
    if (typeof value !== 'number' || !Number.isFinite(value)) return [];
    const added = [...(needs ? [needs] : []), ...lines];
    // An edit in place may add a line, so it comes after what was placed by the lines as they are.
    const additions = [...(added.length > 0 ? [additionTo(netlist, uri, added)] : []), ...inPlace];
    return [{ expression, nominal: value, additions }];
  });
}

export function specAddition(
  netlist: OpenNetlist,
  uri: string,
  expression: string,
  condition: string,
): Addition & { name: string } {
  const name = unused(
    stemOf(expression.toLowerCase().replace(/^v\(/, '')),
    new Set(netlist.study.specs.map((spec) => spec.name)),
  );
  return {
    name,
    ...additionTo(netlist, uri, [`*@fail ${name}: ${expression} ${condition}`.replace(/\s+/g, ' ')]),
  };
}

/** If nothing varies yet: the PDK's switch, or else usual sigmas. */
function toVary(netlist: OpenNetlist, uri: string): { lines: string[]; inPlace: Addition[] } {
  const { variables, diagnostics, design } = netlist.study;
  if (variables.length > 0) return { lines: [], inPlace: [] };
  const off = diagnostics.find(({ code, file }) => code === 'mismatch-off' && file === netlist.file);
  const fix = off && switchMismatchOn(off, netlist);
  if (!fix) return { lines: suggestVariation(design!.circuit), inPlace: [] };
  const setting = fix.title.split(' ').at(-1)!;
  const isParameter =
    design!.circuit.top.block.parameters.has(setting.split('=')[0]) &&
    !isDeviceLine(statementAt(netlist, off.line)!);
  return isParameter && usesCompanion(netlist, uri)
    ? { lines: [`.param ${setting}`], inPlace: [] }
    : { lines: [], inPlace: [{ uri, lines: [setting], edits: fix.edits }] };
}

function stemOf(words: string): string {
  return words
    .replace(/\W+/g, '_')
    .replace(/^_+|_+$/g, '')
    .replace(/^(?![a-z])/, 'node');
}

/**
 * The text for a nominal run that also measures the nodes on offer, by specs that are then set aside.
 * Only `.end` moves, so ngspice's complaints still name the user's lines.
 */
export function withProbes(netlist: OpenNetlist): { text: string; probes: Set<string> } {
  const { design, specs } = netlist.study;
  const nodes =
    design && !new Observables(design.circuit, design.testbench).names.size ? candidatesOf(design) : [];
  const taken = new Set(specs.map(({ name }) => name));
  const probes = nodes.map((_, index) => unused(`probe${index}`, taken));
  const added = [
    ...new Set(nodes.flatMap(({ needs }) => needs ?? [])),
    ...nodes.map(({ expression }, index) => `*@fail ${probes[index]}: ${expression} > 0`),
  ];
  return {
    text: netlist.lines.toSpliced(lastCircuitLine(netlist), 0, ...added).join('\n'),
    probes: new Set(probes),
  };
}

/** The netlist's own measures, or else its nodes in the analysis that it runs. */
function candidatesOf({ circuit, testbench }: Design): Candidate[] {
  const { names } = new Observables(circuit, testbench);
  if (names.size > 0) return [...names.keys()].map((name) => ({ expression: name }));
  const keywords = [
    ...circuit.directives.map(({ keyword }) => keyword.slice(1)),
    ...testbench.commands.map(({ keyword }) => keyword),
  ];
  const analysis = ['op', 'tran', 'ac', 'dc'].find((keyword) => keywords.includes(keyword));
  const taken = new Set(circuit.top.block.parameters.keys());
  return nodesOf(circuit.devices).map((node) => {
    if (!analysis || analysis === 'op')
      return { expression: `v(${node})`, needs: analysis ? undefined : '.op' };
    const name = unused(`${stemOf(node)}_peak`, taken);
    taken.add(name);
    return {
      expression: name,
      needs: `.meas ${analysis} ${name} max ${analysis === 'ac' ? 'vm' : 'v'}(${node})`,
    };
  });
}

/** The top level's nodes, outputs first. One that a source holds against ground cannot vary. */
function nodesOf(devices: Device[]): string[] {
  const held = new Set(
    devices.filter(({ name, nodes }) => name[0] === 'v' && nodes.includes('0')).flatMap(({ nodes }) => nodes),
  );
  const free = [...new Set(devices.flatMap(({ nodes }) => nodes))].filter(
    (node) => node !== '0' && !held.has(node) && PLAIN_NODE.test(node),
  );
  return free.sort((a, b) => Number(b.includes('out')) - Number(a.includes('out'))).slice(0, MOST_NODES);
}
