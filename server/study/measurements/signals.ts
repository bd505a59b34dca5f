// The signals worth looking at when a spec fails, the most telling first.
import type { Device } from '../../netlist/circuit';
import type { Probe } from '../../netlist/values/expression';
import { leavesOf } from '../../netlist/values/value';
import { Dataflow } from '../control/dataflow';
import { parseMeasure, type ParsedMeasure } from './measure-syntax';
import { measuresOf, nameDefinedBy, Observables } from './observables';
import type { Subject } from './specs';
import type { Design } from '../study';

export interface Signal {
  /** As a designer would write it. */
  name: string;
  probe: Probe;
  /** The spec reads it, or the netlist plots it. */
  role?: 'read' | 'plotted';
}

export interface Signals {
  /** For a sweep. */
  traced: Signal[];
  /** For an operating point: nodes, and then the currents of devices. */
  atRest: Signal[];
  /** The measures that the specs depend on, from dot lines and from commands. */
  measures: (ParsedMeasure & { isLine: boolean })[];
  readsOperatingPoint: boolean;
}

const MOST = { traced: 16, nodes: 300, devices: 300 };
const CURRENTS: Record<string, string | undefined> = { m: 'id', q: 'ic', d: 'id', j: 'id', r: 'i', n: 'ids' };
/** ngspice might read any other name as a command or a redirection. */
const SAFE = /^([\w/.:#+[\]-]|<\d+>)+$/;

export function signalsFor(design: Design, subjects: Subject[]): Signals {
  const { circuit, testbench, netlist } = design;
  const leaves = subjects.flatMap(({ value }) => leavesOf(value));
  const dotMeasures = measuresOf(circuit);
  const wanted = leaves.flatMap((leaf) => (leaf.kind === 'deferred' ? [leaf.name] : []));
  const flow = new Dataflow(testbench.commands, dotMeasures, wanted);
  const needed = [
    ...dotMeasures.map(({ name, directive }) => ({ name, text: directive.statement.text })),
    ...testbench.commands.map((command) => ({ name: nameDefinedBy(command) ?? '', text: command.text })),
  ].filter(({ name }) => flow.needs(name));
  const plots = [...netlist.control, ...netlist.top.items.map(({ statement }) => statement)]
    .filter(({ keyword }) => /^(\.?plot|\.print|gnuplot|pyplot)$/.test(keyword))
    .map(({ text }) => text.replace(/^\S+( +(tran|ac|dc)\b)?/, ''));

  const { nodes } = new Observables(circuit, testbench);
  const sources = new Set(circuit.devices.filter(({ name }) => /^[vl]/.test(name)).map(({ name }) => name));
  const signal = (of: 'v' | 'i', name: string, role?: Signal['role']): Signal[] =>
    (of === 'v' ? nodes : sources).has(name) && name !== '0' && name !== 'gnd' && SAFE.test(name)
      ? [{ name: `${of}(${name})`, probe: { kind: 'probe', of, args: [name] }, role }]
      : [];
  const mentioned = (text: string, role: Signal['role']): Signal[] =>
    [
      ...text.matchAll(/\b(v(?:db|[mpri])?|i) *\(([^()]*)\)|([^\s()=,+*-]+?)(#branch)?(?=[\s()=,+*-]|$)/g),
    ].flatMap(([, of, names, bare, branch]) =>
      bare
        ? signal(branch ? 'i' : 'v', /^[a-z]/.test(bare) ? bare : '', role)
        : names
            .split(',')
            .flatMap((name) => signal(of === 'i' ? 'i' : 'v', name.trim().replaceAll('"', ''), role)),
    );
  // Sources hold the rails, and a PDK's wrappers have nodes of their own.
  const rails = new Set(circuit.devices.flatMap((device) => (isSupply(device) ? device.nodes : [])));
  const depthOf = (node: string): number => node.split('.').length + (rails.has(node) ? Infinity : 0);
  const voltages = [...nodes]
    .sort((a, b) => depthOf(a) - depthOf(b) || 0)
    .flatMap((node) => signal('v', node));
  const all = [
    ...needed.flatMap(({ text }) =>
      mentioned(parseMeasure(text)?.body ?? text.replace(/^let +\S+?(?=[ =])/, ''), 'read'),
    ),
    ...plots.flatMap((text) => mentioned(text, 'plotted')),
    ...voltages,
    ...[...sources].flatMap((name) => signal('i', name)),
  ];
  const measures = needed.flatMap(({ text }) => {
    const measure = parseMeasure(text);
    return measure ? [{ ...measure, isLine: text[0] === '.' }] : [];
  });
  return {
    traced: all
      .filter((own, i) => i < 20 * MOST.traced && all.findIndex(({ name }) => name === own.name) === i)
      .slice(0, MOST.traced),
    atRest: [...voltages.slice(0, MOST.nodes), ...currentsOf(design).slice(0, MOST.devices)],
    measures,
    readsOperatingPoint:
      measures.length === 0 ||
      leaves.some(({ kind }) => kind === 'probe') ||
      followsOperatingPoint(design, flow),
  };
}

function isSupply({ name, nodes, fields }: Device): boolean {
  return name[0] === 'v' && nodes.includes('0') && fields.length <= nodes.length + 2;
}

function currentsOf({ circuit }: Design): Signal[] {
  const wrapped = new Map(
    circuit.instances.flatMap(({ scope, devices }) =>
      devices.length === 1 ? [[devices[0], scope.path]] : [],
    ),
  );
  return circuit.devices.flatMap((device): Signal[] => {
    const parameter = CURRENTS[device.name[0]];
    if (!parameter || !SAFE.test(device.name)) return [];
    return [
      {
        name: wrapped.get(device) ?? device.path,
        probe: { kind: 'probe', of: '@', args: [device.name, parameter] },
      },
    ];
  });
}

/** Whether a `let` that a spec needs comes right after an operating point. */
function followsOperatingPoint({ testbench: { commands } }: Design, flow: Dataflow): boolean {
  return commands.some(
    (command, i) =>
      flow.needs(nameDefinedBy(command) ?? '') &&
      commands.slice(0, i).findLast(({ keyword }) => /^(op|tran|ac|dc|run)$/.test(keyword))?.keyword === 'op',
  );
}
