// Which subcircuit, model, parameter or measure each word of a netlist names.
import { findSubcircuit, leadingWords, type Block, type Definition } from '../../netlist/text/blocks';
import { expandIncludes } from '../../netlist/text/includes';
import { isDeviceLetter, rolesOf } from '../../netlist/pins';
import { placeOf, type Statement } from '../../netlist/text/statements';
import { isBracketed, tokensOf, type Token } from '../../netlist/text/tokens';
import type { Place } from '../../protocol/diagnostic';
import { nameDefinedBy } from '../../study/measurements/observables';
import type { Design } from '../../study/study';
import { standsOn } from '../documents/statements-at';

export interface NetlistSymbol {
  kind: 'subcircuit' | 'model' | 'parameter' | 'function' | 'measure';
  name: string;
  /** The statement that defines it, and its name there. */
  statement: Statement;
  place: Place;
  /** The block that holds the definition; for a subcircuit, its own. */
  block: Block;
}

export interface Occurrence {
  symbol: NetlistSymbol;
  place: Place;
}

/** A name in an expression. A probe is matched whole so that its nodes are passed over. */
const NAME = /\b(?:v(?:db|[mpri])?|i) *\([^()]*\)|(?<![\w.@#])[a-z_]\w*/g;

const cache = new WeakMap<Design, Symbols>();

export function symbolsOf(design: Design): Symbols {
  if (!cache.has(design)) cache.set(design, new Symbols(design));
  return cache.get(design)!;
}

/** The name that a `.meas` line, or a `meas` or `let` command, defines. */
export function measureDefinedBy(statement: Statement): string | undefined {
  if (statement.kind === 'command') return nameDefinedBy(statement);
  return statement.keyword.startsWith('.meas') ? tokensOf(statement).at(2)?.text : undefined;
}

export function samePlace(a: Place, b: Place): boolean {
  return a.file === b.file && a.line === b.line && a.column === b.column;
}

class Symbols {
  /** Every statement, with the block that it is written in. */
  private readonly blocks = new Map<Statement, Block>();
  private readonly measures = new Map<string, Statement>();
  private readonly top: Block;

  constructor({ netlist }: Design) {
    this.top = netlist.top;
    const open = [netlist.top];
    for (const statement of expandIncludes(netlist.root)) {
      const outer = open.at(-1)!;
      if (statement.keyword === '.subckt')
        open.push(outer.subcircuits.get(leadingWords(statement).at(0)?.text ?? '') ?? outer);
      this.blocks.set(statement, open.at(-1)!);
      if (statement.keyword === '.ends' && open.length > 1) open.pop();
      const measure = measureDefinedBy(statement);
      // A `let` often only gives a default to what a later `meas` measures.
      if (measure && (!this.measures.has(measure) || statement.keyword === 'meas'))
        this.measures.set(measure, statement);
    }
  }

  at({ file, line, column = 1 }: Place): Occurrence | undefined {
    const statement = this.statementAt({ file, line });
    return (statement ? this.occurrencesIn(statement) : []).find(
      ({ place }) => place.line === line && place.column! <= column && column <= place.endColumn!,
    );
  }

  blockAt(place: Place): Block {
    const statement = this.statementAt(place);
    return statement ? this.blocks.get(statement)! : this.top;
  }

  /** Its uses and its definition. Only lines that spell it are tokenized, which is little of a PDK. */
  placesOf(symbol: NetlistSymbol): Place[] {
    return [...this.blocks.keys()]
      .filter(({ text }) => text.includes(symbol.name))
      .flatMap((statement) => this.occurrencesIn(statement))
      .filter((found) => samePlace(found.symbol.place, symbol.place))
      .map(({ place }) => place);
  }

  private statementAt({ file, line }: Place): Statement | undefined {
    for (const statement of this.blocks.keys())
      if (statement.file === file && standsOn(statement, line)) return statement;
    return undefined;
  }

  private occurrencesIn(statement: Statement): Occurrence[] {
    const block = this.blocks.get(statement)!;
    const { kind, keyword, text } = statement;
    const found: Occurrence[] = [];
    const add = (symbol: NetlistSymbol | undefined, start: number): void => {
      if (symbol)
        found.push({ symbol, place: placeOf(statement, { start, end: start + symbol.name.length }) });
    };
    const seesMeasures = kind === 'command' || /^(fail$|minimize$|\.meas)/.test(keyword);
    const seesParameters = kind !== 'command' || keyword === 'alterparam';
    const addNames = (start: number, end: number, hidden: string[] = []): void => {
      for (const { 0: name, index } of text.slice(start, end).matchAll(NAME)) {
        if (hidden.includes(name)) continue;
        const measure = seesMeasures ? this.measure(name) : undefined;
        add(measure ?? (seesParameters ? parameter(name, block) : undefined), start + index);
      }
    };
    const addValue = (token: Token): void => addNames(token.end - token.text.length, token.end);
    const addKeys = (owner: Block | undefined): void => {
      for (const { key, start } of tokensOf(statement)) {
        const name = key?.replace(/^params:/, '') ?? '';
        if (owner?.parameters.has(name)) add(parameter(name, owner), start + key!.length - name.length);
      }
    };
    const tokens = tokensOf(statement).slice(1);
    const macro = /^\.(?:func|param) +[a-z_][\w.]* *\(([^()]*)\)/.exec(text);

    if (kind === 'command') addNames(/^(meas +\w+|\w*)/.exec(text)![0].length, text.length);
    else if (kind === 'annotation' && keyword === 'fail')
      addNames(/^fail *([^\s:?(){}<>]+ *:)?/.exec(text)![0].length, text.length);
    else if (kind === 'annotation' && keyword === 'minimize') addNames(keyword.length, text.length);
    else if (macro) addNames(keyword.length, text.length, macro[1].split(/[\s,]+/));
    else {
      tokens.filter((token) => token.key !== undefined || isBracketed(token.text)).forEach(addValue);
      if (kind === 'annotation') {
        for (const { 1: sort, 2: name, index } of text.matchAll(/\b(param|model):([^\s.+]+)/g))
          add(sort === 'param' ? parameter(name, this.top) : model(name, block), index + sort.length + 1);
        if (keyword === 'corner') addKeys(this.top);
      } else if (keyword === '.param') addKeys(block);
      else if (keyword === '.model' && tokens[0]) add(model(tokens[0].text, block), tokens[0].start);
      else if (keyword.startsWith('.meas') && tokens[1]) add(this.measure(tokens[1].text), tokens[1].start);
      else if (keyword === '.subckt' || keyword === '.ends' || keyword[0] === 'x') {
        const word = leadingWords(statement).at(keyword[0] === 'x' ? -1 : 0);
        const named = word && subcircuit(word.text, keyword[0] === 'x' ? block : block.outer);
        if (word) add(named, word.start);
        addKeys(named?.block);
      } else if (/^\.(if|elseif|tran|ac|temp)$/.test(keyword)) {
        tokens.filter((token) => token.key === undefined && !isBracketed(token.text)).forEach(addValue);
      } else if (isDeviceLetter(keyword[0])) {
        const roles = rolesOf(keyword[0], tokens, (name) => model(name, block) !== undefined);
        for (const token of tokens) {
          if (roles.get(token) === 'model') add(model(token.text, block), token.start);
          else if (!roles.has(token) && token.key === undefined && !isBracketed(token.text)) addValue(token);
        }
      }
    }
    return found;
  }

  private measure(name: string): NetlistSymbol | undefined {
    const statement = this.measures.get(name);
    const from = statement && /^(let|\S+ +\S+) /.exec(statement.text)?.[0].length;
    return statement && defined('measure', name, statement, this.top, from);
  }
}

function subcircuit(name: string, from: Block | undefined): NetlistSymbol | undefined {
  const block = findSubcircuit(name, from);
  return block && defined('subcircuit', name, block.statement!, block);
}

function model(written: string, block: Block | undefined): NetlistSymbol | undefined {
  if (!block) return undefined;
  const name = block.models.has(written) ? written : written.replace(/\.\d+$/, '');
  const card = block.models.get(name)?.[0];
  return card ? defined('model', name, card.statement, block) : model(written, block.outer);
}

function parameter(name: string, block: Block | undefined): NetlistSymbol | undefined {
  if (!block) return undefined;
  const definition: Definition | undefined = block.parameters.get(name);
  if (definition) {
    const { statement, token } = definition;
    const prefix = statement.text.startsWith('params:', token.start) ? 'params:'.length : 0;
    return defined('parameter', name, statement, block, token.start + prefix);
  }
  const macro = block.functions.get(name);
  return macro ? defined('function', name, macro.statement, block) : parameter(name, block.outer);
}

function defined(
  kind: NetlistSymbol['kind'],
  name: string,
  statement: Statement,
  block: Block,
  from = statement.keyword.length,
): NetlistSymbol {
  const start = statement.text.indexOf(name, from);
  return { kind, name, statement, block, place: placeOf(statement, { start, end: start + name.length }) };
}
