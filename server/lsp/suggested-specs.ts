// From a netlist with no annotation to one that can be estimated.
import type { Device } from '../netlist/circuit';
import type { SpecOffer } from '../protocol/messages';
import { Observables } from '../study/observables';
import type { Design } from '../study/study';
import { insertAtEnd, lastCircuitLine, unused } from './edits';
import type { OpenNetlist } from './open-netlist';
import { suggestVariation } from './suggested-variation';
import { switchMismatchOn } from './trap-fixes';
import { spiceNumber } from '../protocol/format';

/** Something that a spec could be about. */
interface Candidate {
  name: string;
  expression: string;
  /** The line that the netlist lacks to measure it. */
  needs?: string;
}

/** How far from nominal a suggested limit lies. */
const TOLERANCE = 0.05;
/** The same, for a nominal of 0. */
const ZERO_TOLERANCE = 1e-3;
const MOST_NODES = 24;
/** A name that ngspice reads as a node in `v()`, with no quotes. */
const PLAIN_NODE = /^[^`$"'\\!;.(),]+$/;

/** A spec for each thing whose nominal value is known, with whatever else the netlist needs to run it. */
export function specOffers(netlist: OpenNetlist, uri: string): SpecOffer[] {
  const { study, nominal } = netlist;
  if (!study.design || !nominal) return [];
  const isStill = study.variables.length === 0;
  const switchedOff = study.diagnostics.find(
    ({ code, file }) => code === 'mismatch-off' && file === netlist.file,
  );
  const switchOn = isStill && switchedOff ? switchMismatchOn(switchedOff, netlist)?.edits : undefined;
  const variation = isStill && !switchOn ? suggestVariation(study.design.circuit) : [];
  const taken = new Set(study.specs.map(({ name }) => name));

  return candidatesOf(study.design).flatMap(({ name, expression, needs }) => {
    const value = nominal.get(expression);
    if (typeof value !== 'number' || !Number.isFinite(value)) return [];
    const slack = Math.abs(value) * TOLERANCE || ZERO_TOLERANCE;
    const window = `${spiceNumber(value - slack)} ${spiceNumber(value + slack)}`;
    const spec = `*@fail ${unused(name, taken)}: ${expression} outside ${window}`;
    const lines = [...(needs ? [needs] : []), ...variation, spec];
    const edits = [...(switchOn ?? []), insertAtEnd(netlist, lines)];
    return [{ expression, nominal: value, uri, lines, edits }];
  });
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
  if (names.size > 0) return [...names.keys()].map((name) => ({ name, expression: name }));
  const keywords = [
    ...circuit.directives.map(({ keyword }) => keyword.slice(1)),
    ...testbench.commands.map(({ keyword }) => keyword),
  ];
  const analysis = ['op', 'tran', 'ac', 'dc'].find((keyword) => keywords.includes(keyword));
  const taken = new Set(circuit.top.block.parameters.keys());
  return nodesOf(circuit.devices).map((node) => {
    const stem = node
      .replace(/\W+/g, '_')
      .replace(/^_+|_+$/g, '')
      .replace(/^(?![a-z])/, 'node');
    if (!analysis || analysis === 'op')
      return { name: stem, expression: `v(${node})`, needs: analysis ? undefined : '.op' };
    const name = unused(`${stem}_peak`, taken);
    taken.add(name);
    return {
      name,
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
