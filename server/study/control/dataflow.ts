import type { Statement } from '../../netlist/text/statements';
import { leavesOf } from '../../netlist/values/value';
import { parseMeasure } from '../measurements/measure-syntax';
import { nameDefinedBy, type Measure } from '../measurements/observables';
import { OPENERS } from './commands';
import { depthsOf } from './nesting';

/** Which names of a testbench feed the wanted ones. */
export class Dataflow {
  private readonly defined: (string | undefined)[];
  private readonly known: Set<string>;
  private readonly needed: Set<string>;
  private readonly depths: number[];

  constructor(
    private readonly commands: Statement[],
    private readonly measures: Measure[],
    wanted: string[],
  ) {
    this.defined = commands.map(nameDefinedBy);
    this.depths = depthsOf(commands);
    this.known = new Set([
      ...this.defined.flatMap((name) => name ?? []),
      ...measures.map(({ name }) => name),
    ]);
    this.needed = new Set(wanted);
    // A set visits what is added while it is walked.
    for (const name of this.needed) {
      const inputs = commands.flatMap((_, i) =>
        this.defined[i] === name || this.conditionAt(i) ? this.inputsAt(i) : [],
      );
      for (const input of [...inputs, ...this.inputsOfMeasure(name)]) this.needed.add(input);
    }
  }

  needs(name: string): boolean {
    return this.needed.has(name);
  }

  defines(name: string): boolean {
    return this.known.has(name);
  }

  inputsAt(index: number): string[] {
    const { text } = this.commands[index];
    const read = (parseMeasure(text)?.body ?? text.replace(/^(let +[\w.#]+|\w+)/, '')).replace(
      /\b[vi]\w* *\([^()]*\)/g,
      (call) => (/^(v(db|[mpri])?|i) *\(/.test(call) ? '' : call),
    );
    return (read.match(/[a-z_]\w*/g) ?? []).filter((word) => this.known.has(word));
  }

  inputsOfMeasure(name: string): string[] {
    const fields = this.measures.find((measure) => measure.name === name)?.directive.fields ?? [];
    return fields
      .flatMap(({ value = 0 }) => leavesOf(value))
      .flatMap((leaf) => (leaf.kind === 'deferred' && this.known.has(leaf.name) ? [leaf.name] : []));
  }

  /** A name that the testbench gives a default before it tests it is the testbench's own to judge. */
  conditionAt(index: number): { inputs: string[]; outputs: string[] } | undefined {
    if (!OPENERS.has(this.commands[index].keyword)) return undefined;
    const after = this.depths.findIndex((depth, i) => i > index && depth <= this.depths[index]);
    const outputs = this.defined
      .slice(index, after < 0 ? undefined : after)
      .flatMap((name) => (name && this.needs(name) ? [name] : []));
    const hasDefault = (name: string): boolean => {
      const definers = this.commands.filter((_, i) => this.defined[i] === name);
      return definers[0]?.keyword === 'let' && definers.some(({ keyword }) => keyword === 'meas');
    };
    const inputs = this.inputsAt(index).filter((name) => !hasDefault(name));
    return outputs.length > 0 && inputs.length > 0 ? { inputs, outputs } : undefined;
  }
}
