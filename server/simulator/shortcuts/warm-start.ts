// Starting each operating point from the nominal one. A start can choose among states, so this is only for circuits
// that have one: networks of parts that conduct more as their voltage rises, in which no gate closes a loop.
import { valuesOf, type Circuit, type Device } from '../../netlist/circuit';
import { isDeferred } from '../../netlist/values/value';
import { ANALYSES } from '../../study/control/commands';
import { mainValueKnob } from '../../study/variation/knobs';
import type { Design } from '../../study/study';
import type { Needs } from '../../study/control/needs';
import { isProved } from '../proved/coverage';

export interface ColdStart {
  /** They find the nominal operating point, and print it and the iterations that it took. */
  commands: string[];
  nodes: Set<string>;
}

/** With fewer, ngspice has needed no stepping of gmin or the sources, and there is little to save. */
const LEAST_ITERATIONS = 50;
const PLAIN_NODE = /^[\w.]+$/;

/** Undefined if a start might pick another state, or cannot help. */
export function coldStartOf(design: Design, needs: Needs): ColdStart | undefined {
  const { circuit } = design;
  const lines = circuit.directives.filter(({ keyword }) => ANALYSES.has(keyword.slice(1)));
  const runsAll = needs.commands.some(({ keyword }) => keyword === 'run');
  const analyses = [
    ...lines.filter(({ keyword }) => runsAll || needs.isWanted(keyword.slice(1))).map((own) => own.statement),
    ...needs.commands.filter(({ keyword }) => ANALYSES.has(keyword) && keyword !== 'run'),
  ].map(({ text }) => text.replace(/^\./, ''));
  // Under `uic`, a start would be taken for an initial condition.
  const isRuledOut =
    analyses.some((text) => /\buic\b/.test(text)) ||
    !isProved('warm-start', design) ||
    !circuit.devices.some(({ name }) => 'md'.includes(name[0]));
  if (isRuledOut || !isMonotone(circuit)) return undefined;

  const isTransient = analyses.every((text) => text.startsWith('tran'));
  const initial = initialNodes(circuit);
  const held = heldNodes(circuit.devices, isTransient ? initial : []);
  if (hasFeedback(circuit.devices, held)) return undefined;
  const isFree = (node: string): boolean =>
    !held.has(node) && !initial.includes(node) && PLAIN_NODE.test(node);
  return {
    commands: [
      'save all',
      ...(isTransient ? ['stop after 1', 'tran 1e-12 1e-9'] : ['op']),
      'print all',
      'rusage totiter',
    ],
    nodes: new Set(circuit.devices.flatMap(({ nodes }) => nodes.filter(isFree))),
  };
}

/** Each node's voltage, if finding them took long. */
export function solutionIn(output: string, { nodes }: ColdStart): Record<string, number> | undefined {
  if (!(Number(/Total iterations = (\d+)/.exec(output)?.[1]) >= LEAST_ITERATIONS)) return undefined;
  const voltages = [...output.toLowerCase().matchAll(/^(?:v\((\S+)\)|(\S+)) = (\S+)/gm)]
    .map(([, numbered, named, volts]) => [numbered ?? named, Number(Number(volts).toPrecision(6))] as const)
    .filter(([node, volts]) => nodes.has(node) && Number.isFinite(volts));
  return voltages.length > 0 ? Object.fromEntries(voltages) : undefined;
}

function isMonotone(circuit: Circuit): boolean {
  const conductsPlainly = (device: Device): boolean => {
    const letter = device.name[0];
    if (letter === 'r') return (mainValueKnob(device)?.nominal ?? 0) > 0;
    return letter !== 'm' || device.nodes.length === 4;
  };
  return (
    circuit.doubts.length === 0 &&
    circuit.devices.every(conductsPlainly) &&
    !valuesOf(circuit).some(isDeferred)
  );
}

function initialNodes({ directives }: Circuit): string[] {
  return directives
    .filter(({ keyword }) => keyword === '.ic')
    .flatMap(({ fields }) => fields.flatMap(({ text }, i) => (fields[i - 1]?.text === '(' && text) || []));
}

/** Those whose voltage the sources decide, with ground and the given ones. */
function heldNodes(devices: Device[], given: string[]): Set<string> {
  const sources = devices.filter(({ name }) => name[0] === 'v');
  const held = new Set(['0', ...given]);
  // A set visits what is added while it is walked.
  for (const node of held)
    for (const { nodes } of sources) if (nodes.includes(node)) nodes.forEach((end) => held.add(end));
  return held;
}

/** Nodes that a current can pass between form a stage, and a gate or a bulk lets one stage act on another. */
function hasFeedback(devices: Device[], held: Set<string>): boolean {
  const leaders = new Map<string, string>();
  const stageOf = (node: string): string => {
    const path = [];
    for (; leaders.has(node); node = leaders.get(node)!) path.push(node);
    for (const passed of path) leaders.set(passed, node);
    return node;
  };
  const conducting = ({ name, nodes }: Device): string[] =>
    ('rlvd'.includes(name[0]) ? nodes : name[0] === 'm' ? nodes.toSpliced(1, 1) : []).filter(
      (node) => !held.has(node),
    );
  for (const device of devices) {
    const [first, ...others] = conducting(device).map(stageOf);
    for (const other of others) if (other !== first) leaders.set(other, first);
  }

  const drives = new Map<string, Set<string>>();
  const inputs = new Map<string, number>();
  for (const device of devices.filter(({ name }) => name[0] === 'm')) {
    const [drain, gate, source, bulk] = device.nodes;
    const [driven] = conducting(device).map(stageOf);
    for (const control of [gate, bulk]) {
      // Tied to one end of its own channel, it leaves a part with two terminals.
      if (driven === undefined || held.has(control) || control === drain || control === source) continue;
      const targets = drives.get(stageOf(control)) ?? new Set();
      if (!targets.has(driven)) inputs.set(driven, (inputs.get(driven) ?? 0) + 1);
      drives.set(stageOf(control), targets.add(driven));
    }
  }
  const ordered = new Set([...drives.keys()].filter((stage) => !inputs.has(stage)));
  for (const stage of ordered)
    for (const driven of drives.get(stage) ?? [])
      if (inputs.set(driven, inputs.get(driven)! - 1).get(driven) === 0) ordered.add(driven);
  return [...inputs.values()].some((left) => left > 0);
}
