// The user's own netlist, for ngspice to read as it would read the file. Only lines that hold a variable are changed.
import { leadingWords } from '../../netlist/text/blocks';
import type { Instance } from '../../netlist/circuit';
import { RANDOM_FUNCTIONS } from '../../netlist/values/functions';
import { includeTarget, type Inclusion } from '../../netlist/text/includes';
import { argumentsAt } from '../../netlist/values/lenient';
import { isOwnFile, type Netlist } from '../../netlist/netlist';
import { disarmed } from '../../netlist/screening/reach';
import type { Scope } from '../../netlist/values/scope';
import { placeOf, splitLines, type Statement } from '../../netlist/text/statements';
import type { Design } from '../../study/study';
import { edited, editsOf, newEdit, type Edit, type Edits } from './edits';
import { lineOf } from './flat';
import { withoutIdleParameters } from './idle-parameters';
import { INCLUDED, type Deck, type DeckLine } from './lines';
import { pinningFunctions, withinReachOfPins, withLowerCaseCalls } from './pinning';

/** A line, a subcircuit, or the edge of an included file. */
type Node = Statement | Subcircuit | string;

interface Subcircuit {
  header: Statement;
  name: string;
  body: Node[];
}

/** Lines that only ask for output, or that reading has used up. */
const LEFT_OUT = /^\.(control|endc|end$|backanno|print|plot|four|title|inc|lib|endl|snd)/;

/** With a slot for each draw. An instance that holds a variable gets its own copy of its subcircuit. */
export function writtenDeck(design: Design): Deck {
  return new Writer(design, editsOf(design)).deck();
}

/** At nominal, with no line changed. */
export function untouchedDeck(design: Design): Deck {
  return new Writer(design, new Map()).deck();
}

/** The names of the copies that `writtenDeck` makes of a subcircuit. */
export function copyNamesOf(design: Design, subcircuit: string): string[] {
  const edits = editsOf(design);
  return design.circuit.instances
    .filter(({ scope }) => edits.has(scope))
    .flatMap(({ scope }, i) => (scope.block.name === subcircuit ? [copyName(i, subcircuit)] : []));
}

function copyName(index: number, subcircuit: string): string {
  return `sigmalens${index + 1}_${subcircuit}`;
}

/** Whether included files are read by other rules than the netlist itself. */
function translatesIncludes({ init }: Netlist): boolean {
  return /ps|lt/.test(init.behavior) && !init.behavior.includes('a');
}

class Writer {
  private readonly tree: Node[];
  private readonly physicalLines = new Map<string, () => string[]>();
  /** The names on the X lines that are written. A library's other subcircuits are left out, to spare ngspice reading them. */
  private readonly used = new Set<string>();
  private readonly copies = new Map<Scope, Map<Statement, Instance[]>>();
  private copyCount = 0;

  constructor(
    private readonly design: Design,
    private readonly edits: Map<Scope, Edits>,
  ) {
    this.tree = this.treeOf(design.netlist);
    for (const instance of design.circuit.instances) if (edits.has(instance.scope)) this.planCopy(instance);
  }

  deck(): Deck {
    const { netlist, circuit, testbench } = this.design;
    const pieces = this.tree.map((node) =>
      isSubcircuit(node) ? this.copiesOf(node, circuit.top) : this.write(node, circuit.top),
    );
    const waiting = new Set(this.tree.keys());
    for (let before = 0; before !== waiting.size;) {
      before = waiting.size;
      for (const index of waiting) {
        const node = this.tree[index];
        if (isSubcircuit(node) && !this.used.has(node.name) && !reachesOut(node)) continue;
        if (isSubcircuit(node)) pieces[index] = [...this.define(node), ...pieces[index]];
        waiting.delete(index);
      }
    }
    const drawn = testbench.draws.map(({ vector, draw }) => ({ parts: [`.csparam ${vector}=`, draw] }));
    const extracted = circuit.devices
      .filter(({ isExtracted }) => isExtracted)
      .map(({ name, fields, place }) => lineOf(name, fields, place));
    const lines = [
      ...(this.edits.size > 0 ? this.withoutIdle(pieces) : pieces.flat()),
      ...extracted,
      ...drawn,
    ];
    const title = splitLines(netlist.root.source.text.slice(0, 200))[0].replace(/[^\w ]/g, ' ');
    return [title.trim() || 'Untitled', ...this.functionsFor(lines)]
      .map((text): DeckLine => ({ parts: [text] }))
      .concat(lines);
  }

  private withoutIdle(pieces: DeckLine[][]): DeckLine[] {
    const { netlist, circuit, testbench } = this.design;
    const isOfLibrary = (node: Node): node is Statement =>
      typeof node !== 'string' &&
      !isSubcircuit(node) &&
      node.keyword === '.param' &&
      !isOwnFile(node.file, netlist) &&
      !this.edits.get(circuit.top)?.lines.has(node);
    return withoutIdleParameters(
      this.tree.map((node, i) => ({ lines: pieces[i], definition: isOfLibrary(node) ? node : undefined })),
      testbench.own,
    );
  }

  private treeOf(netlist: Netlist): Node[] {
    const bodies: Node[][] = [[]];
    const { companion } = netlist;
    const ofCompanion = splitLines(companion?.text ?? '');
    if (companion) this.physicalLines.set(companion.file, () => ofCompanion);
    const add = ({ source, statements, children }: Inclusion): void => {
      let lines: string[] | undefined;
      this.physicalLines.set(source.file, () => (lines ??= splitLines(source.text)));
      for (const statement of statements) {
        const { kind, keyword } = statement;
        const [child, body] = [children.get(statement), bodies.at(-1)!];
        if (child) {
          const isTranslated = keyword === '.incpslt';
          const isApart = isTranslated || (translatesIncludes(netlist) && !includeTarget(statement)?.section);
          if (isApart) body.push(isTranslated ? INCLUDED.startTranslated : INCLUDED.start);
          add(child);
          if (isApart) body.push(INCLUDED.end);
        } else if (kind !== 'card' || !/^[a-z.]/.test(keyword) || LEFT_OUT.test(keyword)) {
          continue;
        } else if (keyword === '.subckt') {
          const subcircuit = { header: statement, name: leadingWords(statement)[0]?.text ?? '', body: [] };
          body.push(subcircuit);
          bodies.push(subcircuit.body);
        } else if (keyword === '.ends' && bodies.length > 1) {
          bodies.pop();
        } else {
          body.push(statement);
        }
      }
    };
    add(netlist.root);
    return bodies[0];
  }

  /** A copy stands beside its original, in the instance around it where the subcircuit is defined inside another. */
  private planCopy(instance: Instance): void {
    const { scope, statement } = instance;
    let home = scope.parent!;
    while (home.block !== scope.block.outer && home.parent) home = home.parent;
    const inHome = this.copies.get(home) ?? new Map<Statement, Instance[]>();
    const header = scope.block.statement!;
    this.copies.set(home, inHome.set(header, inHome.get(header) ?? []));
    inHome.get(header)!.push(instance);
    const name = copyName(this.copyCount++, scope.block.name);
    this.editOf(scope.parent!, statement).replaced.set(leadingWords(statement).at(-1)!, [name]);
    this.editOf(scope, header).replaced.set(leadingWords(header)[0], [name]);
  }

  private editOf(scope: Scope, statement: Statement): Edit {
    const { lines } = this.edits.get(scope)!;
    return lines.get(statement) ?? lines.set(statement, newEdit()).get(statement)!;
  }

  private write(node: Node, scope?: Scope): DeckLine[] {
    if (typeof node === 'string') return [{ parts: [node] }];
    if (isSubcircuit(node)) return [...this.define(node), ...this.copiesOf(node, scope)];
    const edits = scope && this.edits.get(scope);
    if (edits?.idleBins.has(node)) return [];
    const edit = edits?.lines.get(node);
    const lines = edit
      ? [...edit.before.map((parts) => ({ parts, place: placeOf(node) })), this.editedLine(node, edit)]
      : this.linesOf(node);
    if (node.keyword[0] === 'x')
      for (const word of lines.flatMap(({ parts }) => parts.flatMap(wordsIn))) this.used.add(word);
    return [...lines, ...(edits?.copies.get(node) ?? []).map((copy) => this.editedLine(node, copy))];
  }

  private define({ header, body }: Subcircuit, scope?: Scope): DeckLine[] {
    return [...[header, ...body].flatMap((node) => this.write(node, scope)), { parts: ['.ends'] }];
  }

  private copiesOf(subcircuit: Subcircuit, home: Scope | undefined): DeckLine[] {
    const instances = (home && this.copies.get(home)?.get(subcircuit.header)) ?? [];
    return instances.flatMap(({ scope }) => this.define(subcircuit, scope));
  }

  private editedLine(statement: Statement, edit: Edit): DeckLine {
    const parts = edited(statement, edit).map((part) =>
      typeof part === 'string' ? this.passable(part, statement) : part,
    );
    return { parts, place: placeOf(statement) };
  }

  /** Remarks and continuations are left for ngspice, whose rules for them depend on its mode. */
  private linesOf(statement: Statement): DeckLine[] {
    const { file, pieces, written } = statement;
    const physical = this.physicalLines.get(file)!();
    const numbers = pieces.filter((_, i) => i % 3 === 1);
    const lines = numbers.map((line) => physical[line - 1]?.trim() ?? '');
    // A corner's lines are in no file, and ngspice may not join to a line what we have joined by two backslashes.
    const texts = lines.every((line, i) => line.startsWith(i === 0 ? written[0] : '+')) ? lines : [written];
    return texts.map((text, i) => ({
      parts: [this.passable(text, statement)],
      place: { file, line: numbers[i] },
    }));
  }

  private passable(text: string, statement: Statement): string {
    const spelt = text.replace(/[µμ]/g, 'u').replace(/\s/g, ' ').replaceAll('\x1a', '');
    const isOwnGauss = ['gauss', 'agauss'].some((name) => this.design.netlist.top.functions.has(name));
    const plain = withLowerCaseCalls(isOwnGauss ? spelt : withinReachOfPins(spelt));
    return this.design.allowShell ? plain : disarmed(plain, statement);
  }

  private functionsFor(lines: DeckLine[]): string[] {
    const { top } = this.design.netlist;
    const text = lines
      .map(({ parts }) => parts.filter((part) => typeof part === 'string').join(''))
      .join('\n');
    return [...RANDOM_FUNCTIONS.keys()].flatMap((name) => {
      if (top.functions.has(name)) return [];
      const [atNominal, twin] = pinningFunctions(name);
      // With three arguments, limit is the clamp of LTspice and PSpice.
      const isClamp =
        name === 'limit' &&
        [...text.matchAll(/\blimit *\(/gi)].some(
          ({ 0: opening, index }) => argumentsAt(text, index + opening.length).spans.length !== 2,
        );
      const isCalled = (prefix: string): boolean => new RegExp(`${prefix}${name} *\\(`, 'i').test(text);
      return [...(isCalled('\\b') && !isClamp ? [atNominal] : []), ...(isCalled('_') ? [twin] : [])];
    });
  }
}

function isSubcircuit(node: Node): node is Subcircuit {
  return typeof node !== 'string' && 'header' in node;
}

/** Some lines act on the whole circuit even in a subcircuit that nothing uses. */
function reachesOut({ body }: Subcircuit): boolean {
  return body.some((node) =>
    isSubcircuit(node) ? reachesOut(node) : typeof node !== 'string' && /^\.(global|opt)/.test(node.keyword),
  );
}

function wordsIn(part: DeckLine['parts'][number]): string[] {
  return typeof part === 'string'
    ? part
        .toLowerCase()
        .split(/[\s(),+;]+/)
        .concat(part.toLowerCase().split(/\s+/))
    : [];
}
