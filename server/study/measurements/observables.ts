import type { Circuit, Device, Directive, Field } from '../../netlist/circuit';
import type { Probe } from '../../netlist/values/expression';
import { didYouMean } from '../../netlist/suggest';
import { placeOf, type Statement } from '../../netlist/text/statements';
import { leavesOf, operate, type Value } from '../../netlist/values/value';
import type { Place } from '../../protocol/diagnostic';
import type { Annotation, Span } from '../../annotations/annotation';
import { parseMeasure, UNKNOWN, type Amount, type MeasureForm } from './measure-syntax';
import { keywordsOf, maskPrinted } from './printed';
import type { Testbench } from '../control/testbench';
import { ARITHMETIC } from '../../netlist/values/functions';

/** A `.meas` line. */
export interface Measure {
  name: string;
  analysis: string;
  form: MeasureForm;
  directive: Directive;
}

export function measuresOf({ directives }: Circuit): Measure[] {
  return directives
    .filter(({ keyword }) => keyword.startsWith('.meas'))
    .map((directive) => {
      const { analysis = '', name = '', form = UNKNOWN } = parseMeasure(directive.statement.text) ?? {};
      return { analysis, name, form, directive };
    });
}

/** What an amount of a `.meas` line was read as, if it is a value. */
export function fieldOf({ fields }: Directive, amount: Amount): Field | undefined {
  return fields.find(({ token }) => token?.text === amount);
}

/** The vector that a `let` or `meas` command makes. */
export function nameDefinedBy({ keyword, text }: Statement): string | undefined {
  const named = keyword === 'meas' ? parseMeasure(text)?.name : keyword === 'let' ? text.slice(3) : '';
  return /^ *([a-z_][\w.#]*)/.exec(named ?? '')?.[1];
}

/** What a spec can read from a simulation of the circuit. */
export class Observables {
  /** Measures and the scalars of `.control`, and where each is defined. */
  readonly names = new Map<string, Place>();
  readonly nodes = new Set<string>();
  readonly deviceNames = new Set<string>();
  private readonly hasOperatingPoint: boolean;
  private readonly keywords: Set<string>;
  /** Vectors that no `let` or `meas` makes. */
  private readonly otherVectors: Set<string>;

  constructor(
    private readonly circuit: Circuit,
    { commands }: Testbench,
    /** All the commands of the netlist. */
    private readonly outside: Statement[] = [],
  ) {
    for (const { name, nodes, fields } of circuit.devices) {
      this.deviceNames.add(name);
      // We may not know which words of such a line are its nodes.
      const others = 'aegu'.includes(name[0])
        ? fields.flatMap(({ text, value }) => (value === undefined && text) || [])
        : [];
      for (const node of [...nodes, ...others.filter((word) => /^[\w/]/.test(word))]) this.nodes.add(node);
    }
    for (const { nodes } of circuit.instances) for (const node of nodes) this.nodes.add(node);
    this.keywords = keywordsOf(circuit, commands);
    this.otherVectors = new Set([
      ...circuit.directives.flatMap(({ keyword, fields }) =>
        keyword === '.csparam' ? fields.flatMap(({ key }) => key ?? []) : [],
      ),
      ...commands.flatMap(({ text }) => /^compose +(\w+)/.exec(text)?.[1] ?? []),
    ]);
    for (const { name, directive } of measuresOf(circuit)) this.names.set(name, directive.place);
    for (const command of commands) {
      const name = nameDefinedBy(command);
      if (name) this.names.set(name, placeOf(command));
    }
    this.hasOperatingPoint =
      circuit.directives.some(({ keyword }) => keyword === '.op') ||
      commands.some(({ keyword }) => keyword === 'op');
  }

  /** An expression over measurements and `known` numbers, checked against the circuit. */
  read(annotation: Annotation, span: Span, known = new Map<string, number>()): Value {
    const fail = (code: string, message: string, word: string): never => {
      const start =
        span.start + span.text.search(new RegExp(`(?<![\\w.])${word.replace(/\W/g, '\\$&')}(?![\\w.])`));
      throw annotation.problem(
        code,
        message,
        start < span.start ? span : { start, end: start + word.length },
      );
    };
    const isOurs = (name: string): boolean =>
      known.has(name) ||
      this.names.has(name) ||
      annotation.scope.defines(name) ||
      annotation.scope.findFunction(name) !== undefined;
    const isVector = (name: string): boolean =>
      this.otherVectors.has(name) ||
      name.endsWith('#branch') ||
      (this.keywords.has('sens') && this.deviceNames.has(name.split(/[_.]/)[0]));
    const { masked, terms } = maskPrinted(span.text, this.keywords, isVector, isOurs);
    const written = annotation.value({ ...span, text: masked }, (name) => {
      const term = terms.get(name);
      if (term && /[`$;<>'\\{]/.test(term))
        fail('bad-name', `ngspice would read "${term}" as a command. Compute it with "let".`, term);
      if (term) return { kind: 'deferred', name: term };
      if (known.has(name)) return known.get(name);
      if (this.names.has(name)) return { kind: 'deferred', name };
      if (annotation.scope.defines(name)) return undefined;
      if (name === 'pi') return Math.PI;
      const outside = this.outside.find((command) => nameDefinedBy(command) === name);
      const hint =
        (outside &&
          ` Line ${outside.line} sets it, but is no part of a sample. A spec names what one sample measures.`) ||
        didYouMean(name, [...this.names.keys(), ...known.keys()]) ||
        (this.nodes.has(name) ? ` For the node's voltage, write v(${name}).` : '');
      return fail('unknown-measure', `No .meas, "let" or .param is named "${name}".${hint}`, name);
    });
    const check = (value: Value): Value => {
      if (typeof value === 'number' || value.kind === 'draw' || value.kind === 'deferred') return value;
      if (value.kind === 'probe') return this.checkProbe(value, fail);
      if (!ARITHMETIC.has(value.name)) {
        fail(
          'unknown-function',
          `A spec cannot use ${value.name}().${didYouMean(value.name, ARITHMETIC.keys()) || ' Compute it with .meas or "let".'}`,
          value.name,
        );
      }
      return operate(value.name, ...value.args.map(check));
    };
    return check(written);
  }

  /** Puts a probe in the one form that the simulator is asked for: a single node, or a device's flat name. */
  private checkProbe(probe: Probe, fail: (code: string, message: string, word: string) => never): Value {
    const [first, second] = probe.args;
    if (!this.hasOperatingPoint) {
      fail(
        'no-operating-point',
        'A spec reads voltages and currents from an operating point. Add .op, or measure the value with .meas and use its name.',
        first,
      );
    }
    const unsafe = probe.args.find((name) => /[`$"'\\!;]/.test(name));
    if (unsafe) fail('bad-name', `ngspice would read "${unsafe}" as a command. Rename it.`, unsafe);
    if (probe.of === 'v') {
      const { nodes } = this;
      const voltage = (node: string): Value => {
        if (node === '0' || node === 'gnd') return 0;
        if (!nodes.has(node) && !node.includes('#'))
          fail('unknown-node', `The circuit has no node "${node}".${didYouMean(node, nodes)}`, node);
        return { kind: 'probe', of: 'v', args: [node] };
      };
      return second === undefined ? voltage(first) : operate('-', voltage(first), voltage(second));
    }
    const device = this.deviceNamed(first);
    if (!device) {
      const hint = didYouMean(
        first,
        this.circuit.devices.map(({ path }) => path),
      );
      return fail('unknown-device', `The circuit has no device "${first}".${hint}`, first);
    }
    if (probe.of === '@') return { ...probe, args: [device.name, second] };
    if ('vleh'.includes(device.name[0])) return { ...probe, args: [device.name] };
    if ('rcbfg'.includes(device.name[0])) return { kind: 'probe', of: '@', args: [device.name, 'i'] };
    return fail(
      'unknown-device',
      `i() reads the current of a source or a passive part. For ${first}, name a parameter, as in @${first}[id].`,
      first,
    );
  }

  private deviceNamed(written: string): Device | undefined {
    const wrapped = this.circuit.instances.find(
      ({ scope, devices }) => scope.path === written && devices.length === 1,
    );
    return (
      this.circuit.devices.find(({ name, path }) => name === written || path === written) ??
      wrapped?.devices[0]
    );
  }
}

export function readsSimulator(value: Value): boolean {
  return leavesOf(value).some(({ kind }) => kind !== 'draw');
}
