// Where in the user's own text a value is written. A trial, `--set` and Apply all make the same edits, so what was
// proven is what the netlist says afterwards.
import { dirname, sep } from 'node:path';
import { assignmentsOf, type Block, type Definition } from '../../netlist/text/blocks';
import type { Circuit } from '../../netlist/circuit';
import { inclusionsOf } from '../../netlist/text/includes';
import type { Netlist } from '../../netlist/netlist';
import { rkmValue } from '../../netlist/rkm';
import type { Scope } from '../../netlist/values/scope';
import { placeOf, splitLines, type Statement } from '../../netlist/text/statements';
import { drawsOf } from '../../netlist/values/value';
import { parseNumber } from '../../protocol/numbers';
import { plainDefault, type Target, type Written } from '../variation/targets';

/** A stretch of one line, and what is put there. */
export interface Slot {
  file: string;
  line: number;
  /** From 0. */
  start: number;
  /** What stands there now. */
  written: string;
  isExpression?: boolean;
  /** The number goes between the two; one alone is the whole text. */
  text: [whole: string] | [before: string, after: string];
}

/** Its message says why a value cannot be written, and what to do. */
export class Unwritable extends Error {}

export class Slots {
  private readonly libraryFiles = new Set<string>();
  private readonly instancesOf = new Map<Block, number>();

  constructor(
    private readonly netlist: Netlist,
    private readonly circuit: Circuit,
  ) {
    for (const { inclusion, isInLibrary } of inclusionsOf(netlist.root))
      if (isInLibrary && inclusion.source.file !== netlist.file) this.libraryFiles.add(inclusion.source.file);
    for (const { scope } of circuit.instances)
      this.instancesOf.set(scope.block, (this.instancesOf.get(scope.block) ?? 0) + 1);
  }

  /** For targets that all take one value. Throws `Unwritable`. */
  of(targets: Target[]): Slot[] {
    const lines = targets.map(({ name, parameter, written }) => {
      const line = written();
      if (!line && parameter === undefined)
        throw new Unwritable(
          `The value of ${name} comes from its model or its size. Tune one of those, as in "${name}.l".`,
        );
      if (!line)
        throw new Unwritable(
          `${name} is a parameter of a model. Tune it for all its devices, with "model:".`,
        );
      if (drawsOf(line.value ?? 0).some(({ call }) => call !== undefined))
        throw new Unwritable(
          `${name} holds a random function, which a number would put out of the circuit. Give its nominal value a .param, and tune that.`,
        );
      return { ...line, name };
    });
    const isParameter = ({ name }: { name: string }): boolean => name.startsWith('param:');
    return [
      ...lines.filter(isParameter).map(({ key }) => this.ofParameter(key!)),
      ...this.onLines(lines.filter((line) => !isParameter(line))),
    ];
  }

  /** One that is defined in somebody else's file is defined again at the netlist's end, where it has the last word. */
  ofParameter(name: string): Slot {
    const definition = this.circuit.top.block.parameters.get(name)!;
    const { file } = definition.statement;
    const isOwn = file.startsWith(dirname(this.netlist.file) + sep) && !this.libraryFiles.has(file);
    if (isOwn && isOnOneLine(definition)) return { ...replacing(definition), isExpression: false };
    const source = this.netlist.companion ?? this.netlist.root.source;
    const end = source.statements.find(({ kind, keyword }) => kind === 'card' && keyword === '.end');
    const at = { file: source.file, written: '' };
    if (end) return { ...at, line: end.line, start: 0, text: [`.param ${name}=`, '\n'] };
    const lines = splitLines(source.text);
    return { ...at, line: lines.length, start: lines.at(-1)!.length, text: [`\n.param ${name}=`, ''] };
  }

  private onLines(places: (Written & { name: string })[]): Slot[] {
    const groups = new Map<string, typeof places>();
    for (const place of places) {
      const id = `${place.statement.file}:${place.statement.line}:${place.key}`;
      groups.set(id, [...(groups.get(id) ?? []), place]);
    }
    return [...groups.values()].flatMap((group) => {
      const [{ statement, scope, key, token, name }] = group;
      if (this.libraryFiles.has(statement.file))
        throw new Unwritable(
          `${name} is written in a library, which sizing does not change. Tune a parameter of the instance that your own line has.`,
        );
      const definition = token ? { statement, token } : assignmentsOf(statement).get(key!);
      if (definition && !isOnOneLine(definition))
        throw new Unwritable(`The value of ${name} runs over several lines. Put it on one.`);
      if (!definition && statement.keyword === '.model')
        throw new Unwritable(`The model does not have ${name} on its line. Write its present value there.`);
      const slot = definition ? replacing(definition) : appending(statement, [` ${key}=`, '']);
      const isShared =
        group.length < (this.instancesOf.get(scope.block) ?? 1) && statement.keyword !== '.model';
      return isShared ? this.handedDown(group, slot) : [slot];
    });
  }

  /** Other instances share the line and are to stay as they are, so its value becomes a parameter of the subcircuit. */
  private handedDown(group: (Written & { name: string })[], slot: Slot): Slot[] {
    const [{ statement, scope, key, name, fallback }] = group;
    const present = slot.written || fallback;
    const outer = (parameter: string, declared?: string): (Written & { name: string })[] =>
      group.map((member) => ({
        name: member.name,
        statement: this.lineOf(member.scope),
        scope: member.scope.parent!,
        key: parameter,
        fallback: declared,
      }));
    const used = slot.written.toLowerCase().replace(/^[{'] *| *[}']$/g, '');
    if (servesOneValue(used, scope.block)) return this.onLines(outer(used, plainDefault(used, scope.block)));
    if (slot.isExpression || present === undefined)
      throw new Unwritable(
        `Other instances of "${scope.block.name}" share the line of ${name}, and its value is no plain number. Tune a parameter of the instance, as in "${scope.path}.NAME", or name the others too.`,
      );
    let parameter = `${statement.keyword}_${key ?? 'value'}`.replace(/\W/g, '_');
    while (scope.defines(parameter)) parameter += '_';
    return [
      { ...slot, text: [`${slot.text[0]}{${parameter}}`] },
      appending(scope.block.statement!, [` ${parameter}=${present}`]),
      ...this.onLines(outer(parameter, present)),
    ];
  }

  private lineOf(scope: Scope): Statement {
    return this.circuit.instances.find((instance) => instance.scope === scope)!.statement;
  }
}

/** Whether it is a parameter of the subcircuit that one value alone mentions. */
function servesOneValue(name: string, { parameters, functions, models, items }: Block): boolean {
  const texts = [
    ...[...parameters.values(), ...functions.values()].map(({ token }) => token.text),
    ...[...items, ...[...models.values()].flat()].map(({ statement }) => statement.text),
  ];
  const mentions = texts.flatMap((text) => text.match(/[\w.]+(?![\w.]| *=(?!=))/g) ?? []);
  return parameters.has(name) && mentions.filter((word) => word === name).length === 1;
}

function valueSpan({ token }: Definition): { start: number; end: number } {
  return { start: token.end - token.text.length, end: token.end };
}

function isOnOneLine(definition: Definition): boolean {
  const { column, endColumn } = placeOf(definition.statement, valueSpan(definition));
  return endColumn! - column! === definition.token.text.length;
}

function replacing(definition: Definition): Slot {
  const { statement, token } = definition;
  const span = valueSpan(definition);
  const { file, line, column } = placeOf(statement, span);
  const written = statement.written.slice(span.start, span.end);
  const isExpression = (parseNumber(token.text) ?? rkmValue(token.text, 'c', true)) === undefined;
  return { file, line, start: column! - 1, written, isExpression, text: ['', ''] };
}

function appending(statement: Statement, text: Slot['text']): Slot {
  const { length } = statement.written;
  const { file, line, endColumn } = placeOf(statement, { start: length - 1, end: length });
  return { file, line, start: endColumn! - 1, written: '', text };
}
