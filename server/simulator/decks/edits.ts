// Which lines of the user's netlist hold a variable, instance by instance, and what they become.
import type { Definition } from '../../netlist/text/blocks';
import { modelsOf, type Card, type Device, type Field, type Model } from '../../netlist/circuit';
import type { Scope } from '../../netlist/values/scope';
import type { Statement } from '../../netlist/text/statements';
import { tokensOf, type Token } from '../../netlist/text/tokens';
import { spellingOf, spelt, type Change, type Draw, type Value } from '../../netlist/values/value';
import { parseNumber } from '../../protocol/numbers';
import type { Design } from '../../study/study';
import type { Part } from './lines';
import { changed, pinned, unbraced } from './pinning';

type Span = Definition['token'];

/** What is done to one line. */
export interface Edit {
  replaced: Map<Span, Part[]>;
  added: Part[];
  /** Lines to stand before it. */
  before: Part[][];
}

/** What is done to the lines of one instance, or of the top level. */
export interface Edits {
  lines: Map<Statement, Edit>;
  /** Devices' own copies of a model, by the card that they are made from. */
  copies: Map<Statement, Edit[]>;
  /** The bins that no device of the instance can reach. */
  idleBins: Set<Statement>;
}

/** The edits of each scope that has any. */
export function editsOf(design: Design): Map<Scope, Edits> {
  return new Editor(design).all();
}

export function edited({ text, written }: Statement, { replaced, added }: Edit): Part[] {
  const parts: Part[] = [];
  // Only a file's name needs its case.
  const source = text.includes('"') ? written : text;
  let done = 0;
  for (const [span, replacement] of [...replaced].sort(([a], [b]) => a.end - b.end)) {
    parts.push(source.slice(done, span.end - span.text.length), ...replacement);
    done = span.end;
  }
  const rest = source.slice(done);
  const closer =
    (added.length > 0 && /^\.model +\S+ +(ako: *\S+ +)?\w+ *\(/.test(text) && /\)\s*$/.exec(rest)?.[0]) || '';
  return [...parts, rest.slice(0, rest.length - closer.length), ...added, closer];
}

export function newEdit(): Edit {
  return { replaced: new Map(), added: [], before: [] };
}

class Editor {
  private readonly edits = new Map<Scope, Edits>();
  /** By the path of the instance, the value's text, and the trail. */
  private readonly draws = new Map<string, Map<Span, Map<string, Draw>>>();
  private namedExpressions = 0;
  private readonly copyNames = new Map<Model, string>();

  constructor(private readonly design: Design) {
    for (const draw of design.draws) {
      for (const { path, token, trail } of draw.origins ?? []) {
        const inScope = entry(this.draws, path, () => new Map<Span, Map<string, Draw>>());
        entry(inScope, token, () => new Map<string, Draw>()).set(trail, draw);
      }
    }
  }

  all(): Map<Scope, Edits> {
    const { circuit } = this.design;
    for (const scope of [circuit.top, ...circuit.instances.map(({ scope }) => scope)])
      this.editParameters(scope);
    for (const model of modelsOf(circuit)) this.editModel(model);
    for (const device of circuit.devices) this.editDevice(device);
    for (const { statement, scope, fields } of circuit.directives) this.editFields(scope, statement, fields);
    for (const { owner, cards, family } of modelsOf(circuit)) {
      const idle = owner.parent && this.edits.get(owner)?.idleBins;
      if (!idle || cards[0].suffix === '') continue;
      for (const { statement } of owner.block.models.get(family) ?? []) {
        if (!cards.some((card) => card.statement === statement)) idle.add(statement);
      }
    }
    return this.edits;
  }

  private editParameters(scope: Scope): void {
    const { parent } = scope;
    for (const [name, declared] of scope.block.parameters) {
      const given = scope.given.get(name);
      const { statement, token } = given ?? declared;
      const change = this.design.parameterChanges.get(scope.nameOf(name));
      if (!change && !this.draws.get(scope.path)?.has(token)) continue;
      const isRedrawn = scope.isRedrawn(name);
      const target = isRedrawn ? declared : { statement, token };
      const value = this.valueOf(
        scope,
        target.token,
        change,
        !isRedrawn,
        given && !isRedrawn ? parent : scope,
      );
      if (value)
        this.lineOf(given && !isRedrawn ? parent! : scope, target.statement).replaced.set(
          target.token,
          value,
        );
    }
    const m = scope.block.parameters.has('m') ? undefined : scope.given.get('m');
    const multiplier = m && this.valueOf(parent!, m.token, undefined);
    if (multiplier) this.lineOf(parent!, m.statement).replaced.set(m.token, multiplier);
  }

  private editDevice({ scope, statement, fields, model }: Device): void {
    if (!statement) return;
    this.editFields(scope, statement, fields);
    if (statement.keyword[0] === 'q') this.nameExpressions(this.edits.get(scope)?.lines.get(statement));
    const copy = model && this.copyNames.get(model);
    const named = fields.find(({ isModel }) => isModel)?.token;
    if (copy && named) this.lineOf(scope, statement).replaced.set(named, [copy]);
  }

  /** ngspice counts a bipolar transistor's terminals by the words of its line, and brackets add to them. */
  private nameExpressions(edit: Edit | undefined): void {
    for (const [span, parts] of edit?.replaced ?? []) {
      if (parts.length === 1) continue;
      const name = `sigmalens_value${++this.namedExpressions}`;
      edit!.before.push([`.param ${name}=`, ...parts]);
      edit!.replaced.set(span, [`{${name}}`]);
    }
  }

  private editModel(model: Model): void {
    const { owner, cards, isCopy } = model;
    if (!isCopy) return cards.forEach(({ statement, fields }) => this.editFields(owner, statement, fields));
    const name = `sigmalens${this.copyNames.size + 1}_${model.family.replaceAll('.', '_')}`;
    this.copyNames.set(model, name);
    for (const card of cards)
      entry(this.editsIn(owner).copies, card.statement, () => []).push(this.copyOf(card, owner, name));
  }

  private copyOf({ statement, fields, suffix }: Card, owner: Scope, name: string): Edit {
    const edit = newEdit();
    edit.replaced.set(tokensOf(statement)[1], [name + suffix]);
    this.editFields(owner, statement, fields, () => edit);
    return edit;
  }

  private editFields(
    scope: Scope,
    statement: Statement,
    fields: Field[],
    line = (): Edit => this.lineOf(scope, statement),
  ): void {
    for (const { key, token, change, value } of fields) {
      if (token) {
        const replacement = spellingOf(value) ? [slotOf(value!)] : this.valueOf(scope, token, change);
        if (replacement) line().replaced.set(token, replacement);
      } else if (change) {
        line().added.push(` ${key}=`, slotOf(value!));
      }
    }
  }

  /** What is to stand in a token's place, if it varies. */
  private valueOf(
    scope: Scope,
    token: Span,
    change: Change | undefined,
    isPinned = true,
    home = scope,
  ): Part[] | undefined {
    const draws = isPinned ? this.draws.get(scope.path)?.get(token) : undefined;
    if (!draws && !change) return undefined;
    const literal = (token as Token).number ?? parseNumber(token.text, () => scope.context.reads('hasAtto'));
    if (change && literal !== undefined && !Number.isNaN(literal))
      return [slotOf(spelt(change(literal), token.text))];
    const changeOf = (name: string): Change | undefined =>
      this.design.parameterChanges.get(home.ownerOf(name)!.nameOf(name));
    const isBare = change !== undefined || !/[{']/.test(token.text);
    const text = isBare ? unbraced(token.text) : token.text;
    const parts = draws ? pinned(text, { scope: home, draws, changeOf }) : [text];
    return isBare ? ['{', ...changed(parts, change), '}'] : parts;
  }

  private lineOf(scope: Scope, statement: Statement): Edit {
    return entry(this.editsIn(scope).lines, statement, newEdit);
  }

  /** An instance with edits needs a subcircuit of its own, so the instances around it have one too. */
  private editsIn(scope: Scope): Edits {
    if (scope.parent) this.editsIn(scope.parent);
    return entry(this.edits, scope, () => ({ lines: new Map(), copies: new Map(), idleBins: new Set() }));
  }
}

function slotOf(value: Value): Part {
  return typeof value === 'number' ? String(value) : value;
}

function entry<Key, Entry>(map: Map<Key, Entry>, key: Key, make: () => NoInfer<Entry>): Entry {
  return map.get(key) ?? map.set(key, make()).get(key)!;
}
