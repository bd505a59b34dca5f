import type { Circuit } from '../../netlist/circuit';
import type { Probe } from '../../netlist/values/expression';
import type { Statement } from '../../netlist/text/statements';
import { NOMINAL } from '../../netlist/values/value';
import { ANALYSES, CIRCUIT_CHANGES, OPENERS, rewritten, SETTERS } from '../../study/control/commands';
import { Dataflow } from '../../study/control/dataflow';
import { needsOf, printedAmong, type Needs } from '../../study/control/needs';
import { measuresOf, nameDefinedBy, type Measure } from '../../study/measurements/observables';
import type { Source } from '../../study/measurements/parts';
import { analysisOf } from '../../study/measurements/printed';
import { readingPlaceOf } from '../../study/measurements/reading-place';
import { quantityName, type Quantity } from '../../study/sample';
import type { Design } from '../../study/study';
import type { Capture } from './capture';
import { lineOf } from '../decks/flat';
import { render } from '../decks/lines';
import { copyNamesOf } from '../decks/written';
import { isSteady } from '../proved/coverage';
import { isolationOf, restoringOurs, type Isolation } from './isolation';
import { savesAPart, savesFor, vectorOf } from './saved-vectors';

/**
 * One sample's commands, with a marker after each that a spec depends on.
 *
 * A failed `meas` or `let` leaves an older vector of that name in place, so values are never read
 * from vectors at the end. Each is taken from what its own command prints.
 */
export interface Script extends Isolation {
  commands: string[];
  /** What the output before marker `i` means. */
  events: ScriptEvent[];
  quantities: string[];
  /** Lines for the end of the circuit. */
  cards: string;
  /** What of those ngspice forgets whenever it reads a script, as commands. */
  renewing: string[];
  /** The same commands for a person to run, with plain prints in place of markers. */
  plain: string[];
}

export interface ScriptOptions {
  /**
   * `flat` and `lean` have only the commands that a value depends on, and save few vectors. `written` has the user's own.
   * `judge` has them too, and reads the very vectors that they make.
   */
  form: 'flat' | 'lean' | 'written' | 'judge';
  /** Options that help each analysis to converge. */
  aid?: string;
  /** Measures that print too few digits, each with a value near its own. What it differs by has as many again. */
  centres?: Record<string, number>;
  /** The parts of the measurements to print as well. */
  sources?: Source[];
  /** Prints waveforms after each analysis. */
  capture?: Capture;
  /** Commands to follow each analysis. `kinds` are the analyses that it runs; a dot line's has no `command`. */
  afterAnalysis?: (kinds: string[], command?: Statement) => string[];
  shortcuts?: Shortcuts;
}

/** Less work for the same values, in the forms `flat` and `lean`. */
export interface Shortcuts {
  /** Leaves out the analyses and commands that no quantity depends on. */
  omits?: boolean;
  /** Transients end once they have passed it. */
  stopTime?: number;
  /** The voltage at each node that the search for an operating point starts from. */
  start?: Record<string, number>;
}

export type ScriptEvent =
  | { kind: 'values'; assignments: Assignment[] }
  | { kind: 'part'; source: number }
  /** A condition that ngspice cannot decide without its `inputs`, so its `outputs` mean nothing. */
  | { kind: 'condition'; inputs: string[]; outputs: string[] };

export interface Assignment {
  name: string;
  /** The name that the value is printed under. */
  label: string;
  /** It is void if one of these was. */
  inputs: string[];
  /** The name that its length is printed under, if it may be a waveform. */
  lengthLabel?: string;
  /** A second print, of its distance from `centre`. */
  finer?: { label: string; centre: number };
  /** What a `let` computes. */
  expression?: string;
}

export const MARKER = '@@';
/** On a sample's last marker. */
export const END = ' last@@';
const SCRATCH = 'sigmalens_value';
const FINER = 'sigmalens_finer_';

export function buildScript(design: Design, quantities: Quantity[], options: ScriptOptions): Script {
  return new ScriptWriter(design, quantities, options).write();
}

class ScriptWriter {
  private readonly commands: string[] = [];
  private readonly plain = ['set numdgt=12'];
  private readonly events: ScriptEvent[] = [];
  private readonly supplied = new Set<string>();
  private readonly source: Statement[];
  private readonly wanted: string[];
  private readonly probes: Probe[];
  private readonly measures: Measure[];
  private readonly flow: Dataflow;
  private readonly dotAnalyses: string[];
  private readonly isSparing: boolean;
  /** Quantities that are expressions for ngspice to evaluate. */
  private readonly printed: string[];
  private readonly needs?: Needs;
  /** The commands for `.four` lines, once they have been given. */
  private transforms?: Statement[];
  private hasAnalysed = false;
  private captures = 0;

  constructor(
    private readonly design: Design,
    quantities: Quantity[],
    private readonly options: ScriptOptions,
  ) {
    const { circuit, testbench } = design;
    this.isSparing = options.form === 'flat' || options.form === 'lean';
    this.needs = options.shortcuts?.omits ? needsOf(design, quantities) : undefined;
    this.source = this.needs?.commands ?? (this.isSparing ? testbench.commands : testbench.own);
    this.wanted = quantities.map(quantityName);
    this.probes = quantities.filter((quantity) => quantity.kind === 'probe');
    this.measures = measuresOf(circuit);
    this.printed = printedAmong(quantities, this.measures, this.source);
    this.flow = new Dataflow(this.source, this.measures, [...this.wanted, ...this.printed.flatMap(namesIn)]);
    this.dotAnalyses = circuit.directives
      .map(({ keyword }) => keyword.slice(1))
      .filter((name) => ANALYSES.has(name));
  }

  write(): Script {
    const { commands, plain, events, wanted } = this;
    const { circuit, testbench } = this.design;
    const options = circuit.directives.filter(({ keyword }) => keyword.startsWith('.opt'));
    commands.push(...restoringOurs(options.map(({ statement }) => statement.text).join()));
    // ngspice sets this to the folder of our deck, but works in the netlist's.
    if (this.source.some(({ text }) => text.includes('$inputdir'))) commands.push('set inputdir = .');
    const places = this.printed.map((text) => readingPlaceOf(text, this.source));
    const readAt = (index: number): void => this.read(this.printed.filter((_, i) => places[i] === index));
    this.source.forEach((command, index) => {
      readAt(index);
      this.add(command, index);
    });
    readAt(this.source.length);
    if (
      this.dotAnalyses.length > 0 &&
      (!this.hasAnalysed || wanted.some((name) => !this.supplied.has(name) && !this.printed.includes(name)))
    ) {
      this.runDotAnalyses();
    }
    this.read(this.printed);
    this.printParts(undefined);
    const last = commands.at(-1)?.startsWith(`echo ${MARKER}`) ? commands.pop() : `echo ${MARKER}-`;
    commands.push(`${last}${END}`);
    const saves = savesFor(
      this.design,
      this.measures,
      this.probes,
      this.isSparing && this.printed.length === 0,
      this.options.capture?.saves,
    );
    const isolation = isolationOf([...this.source, ...(this.transforms ?? [])], testbench.startup, wanted);
    return {
      commands,
      plain: [...testbench.preamble, ...plain],
      events,
      quantities: wanted,
      cards: this.cards(saves),
      renewing: [...(savesAPart(this.design) ? [] : saves.map((line) => line.slice(1))), ...this.stopping],
      ...isolation,
    };
  }

  private cards(saves: string[]): string {
    const { design, options, measures } = this;
    const first = [...design.testbench.preamble, ...this.stopping];
    const finer = measures.flatMap(({ name, analysis }) => {
      const centre = options.centres?.[name];
      return centre === undefined ? [] : [`.meas ${analysis} ${FINER}${name} param='${name}-(${centre})'`];
    });
    const lines = [
      ...(options.form === 'judge' ? [] : ['.option noinit']),
      ...saves,
      ...finer,
      ...Object.entries(options.shortcuts?.start ?? {}).map(
        ([node, volts]) => `.nodeset v(${node})=${volts}`,
      ),
      ...(first.length > 0 ? ['.control', ...first, '.endc'] : []),
    ];
    return lines.map((line) => `${line}\n`).join('');
  }

  /** It holds until the circuit is reset, or a script is read. */
  private get stopping(): string[] {
    const time = this.options.shortcuts?.stopTime;
    return time === undefined ? [] : [stopCommand(time)];
  }

  private add(command: Statement, index: number): void {
    const { keyword, written, text } = command;
    const name = nameDefinedBy(command);
    if (ANALYSES.has(keyword)) return this.analyse(written, keyword, command);
    this.printParts(command);
    this.plain.push(
      written,
      ...(keyword === 'let' && this.wanted.includes(name ?? '') ? [`print ${name}`] : []),
    );
    // An empty block, which leaving commands out can make, may crash ngspice.
    const opened = /^\S*/.exec(this.commands.at(-1)?.toLowerCase() ?? '')![0].replace(/\(.*/, '');
    if (/^(else|end)$/.test(keyword) && (OPENERS.has(opened) || opened === 'else'))
      this.commands.push(`unset ${SCRATCH}`);
    const condition = OPENERS.has(keyword) && this.flow.conditionAt(index);
    if (condition) this.mark({ kind: 'condition', ...condition }, []);
    if (name && this.flow.needs(name)) return this.define(name, command, this.flow.inputsAt(index));
    this.commands.push(
      ...this.forCopies(command),
      written,
      ...(SETTERS.has(keyword) ? restoringOurs(text) : []),
      ...(keyword === 'reset' ? this.stopping : []),
    );
  }

  /** `alterparam` names a subcircuit, and must reach the copies that instances with variables have. */
  private forCopies({ text }: Statement): string[] {
    const [, subcircuit, rest] = /^alterparam +([^\s=]+) +([^\s=].*)$/.exec(text) ?? [];
    const commands = subcircuit
      ? copyNamesOf(this.design, subcircuit).map((copy) => `alterparam ${copy} ${rest}`)
      : [];
    this.plain.push(...commands);
    return commands;
  }

  /** Prints those of the expressions that have not been yet. */
  private read(expressions: string[]): void {
    const unread = expressions.filter((text) => !this.supplied.has(text));
    if (!this.transforms && unread.some((text) => analysisOf(text) === 'fourier')) {
      this.transforms = this.fourierCommands();
      this.transforms.forEach((command) => this.add(command, -1));
    }
    unread.forEach((text) => this.print(text));
  }

  private runDotAnalyses(): void {
    const written = commandsForDotAnalyses(this.design.circuit).filter(
      ([, keyword]) => keyword === 'run' || (this.needs?.isWanted(keyword) ?? true),
    );
    // Plain ngspice sweeps before any transient, whose last step would act on the sweep. But an expression reads the last plot.
    const sweeps = this.printed.length > 0 ? [] : written.filter(([, keyword]) => keyword === 'dc');
    const hasTransient = written.some(([, keyword]) => keyword === 'tran');
    const ordered = hasTransient ? [...new Set([...sweeps, ...written])] : written;
    ordered.forEach(([command, keyword], i) => {
      const isDisturbed = keyword === 'dc' && ordered.slice(0, i).some(([, earlier]) => earlier === 'tran');
      if (i > 0) this.undoSetUp(isDisturbed);
      this.analyse(command, keyword);
    });
  }

  /** Plain ngspice sets devices up once for all its dot lines, and we run those one by one. */
  private undoSetUp(isDisturbed = false): void {
    const { circuit, testbench } = this.design;
    // A reset would also undo the commands' changes, and forget what the other analysis measured.
    const readsOtherAnalysis = ({ name, analysis }: Measure): boolean =>
      this.measures.some(
        (other) => other.analysis !== analysis && this.flow.inputsOfMeasure(name).includes(other.name),
      );
    if (
      (!isDisturbed && circuit.devices.every(isSteady)) ||
      testbench.commands.some(({ keyword }) => CIRCUIT_CHANGES.has(keyword)) ||
      this.measures.some(readsOtherAnalysis)
    )
      return;
    this.commands.push('reset', ...this.stopping);
    this.plain.push('reset');
  }

  /** ngspice acts on `.four` only as a batch run ends, so its command is given if a spec needs it. */
  private fourierCommands(): Statement[] {
    const lines = this.design.circuit.directives.filter(({ keyword }) => keyword.startsWith('.four'));
    return lines.map(({ statement, fields }) =>
      rewritten(statement, render([lineOf('fourier', fields)], NOMINAL).trim()),
    );
  }

  private printParts(before: Statement | undefined): void {
    this.options.sources?.forEach((own, source) => {
      if ('expression' in own && own.before === before)
        this.mark({ kind: 'part', source }, [`print line ${own.expression}`]);
    });
  }

  private print(text: string): void {
    const [label, lengthLabel] = [`mean(${SCRATCH})`, `length(${SCRATCH})`];
    const inputs = namesIn(text).filter((name) => this.flow.defines(name));
    const commands = [
      `let ${SCRATCH} = ${text}`,
      `print ${lengthLabel}`,
      `print ${label}`,
      `unlet ${SCRATCH}`,
    ];
    this.mark(
      { kind: 'values', assignments: [{ name: text, label, lengthLabel, inputs, expression: text }] },
      commands,
    );
    this.plain.push(`print ${text}`);
  }

  private define(name: string, { keyword, text, written }: Statement, inputs: string[]): void {
    const assign = (assignment: Omit<Assignment, 'name' | 'inputs'>, commands: string[]): void =>
      this.mark({ kind: 'values', assignments: [{ name, inputs, ...assignment }] }, commands);
    if (keyword === 'meas') {
      // Its vector may hold a digit more than it prints.
      const finer =
        this.options.centres?.[name] === undefined ? undefined : { label: `mean(${name})`, centre: 0 };
      return assign({ label: name, finer }, [written, ...(finer ? [`print ${finer.label}`] : [])]);
    }
    const expression = /^let +[^\s=[]+ *=(.*)$/.exec(text)?.[1];
    if (this.options.form === 'judge') {
      const [label, lengthLabel] = [`mean(${name})`, `length(${name})`];
      return assign({ label, lengthLabel, expression }, [written, `print ${lengthLabel}`, `print ${label}`]);
    }
    if (expression !== undefined) {
      // Of a whole waveform that is only an input, it is enough to know that it exists.
      const lengthLabel = this.wanted.includes(name) ? undefined : `length(${SCRATCH})`;
      assign({ label: SCRATCH, lengthLabel }, [
        `let ${SCRATCH} =${expression}`,
        `print ${lengthLabel ?? SCRATCH}`,
        `unlet ${SCRATCH}`,
      ]);
    }
    this.commands.push(written);
  }

  private analyse(command: string, keyword: string, statement?: Statement): void {
    const { probes, flow, options } = this;
    const kinds = keyword === 'run' ? this.dotAnalyses : [keyword];
    // Device parameters belong to the last analysis, so an operating point among others runs alone first.
    if (probes.length > 0 && kinds.includes('op') && kinds.length > 1) {
      this.analyse('op', 'op');
      this.undoSetUp();
    }
    const read = kinds.join() === 'op' ? probes : [];
    const measured = this.measures
      .filter(({ analysis, name }) => kinds.includes(analysis) && flow.needs(name))
      .map(({ name }): Assignment => {
        const centre = options.centres?.[name];
        const finer = centre === undefined ? undefined : { label: FINER + name, centre };
        return { name, label: name, inputs: flow.inputsOfMeasure(name), finer };
      });
    const probed = read.map((probe) => ({
      name: quantityName(probe),
      label: vectorOf(probe).replaceAll('"', ''),
      inputs: [],
    }));
    const commands = [command, ...read.map((probe) => `print ${vectorOf(probe)}`)];
    if (options.aid) this.commands.push(`option ${options.aid}`);
    this.mark({ kind: 'values', assignments: [...measured, ...probed] }, commands, 'status $sim_status');
    this.plain.push(...commands);
    this.hasAnalysed = true;
    this.commands.push(...(options.afterAnalysis?.(kinds, statement) ?? []));
    this.capture(command, keyword);
    for (const text of this.printed) if (kinds.includes(analysisOf(text) ?? '')) this.print(text);
  }

  private capture(command: string, keyword: string): void {
    const { capture } = this.options;
    if (!capture) return;
    const dotted = this.design.circuit.directives.filter((own) => ANALYSES.has(own.keyword.slice(1)));
    const analyses = keyword === 'run' ? dotted.map(({ statement }) => statement.text) : [command];
    for (const text of analyses) {
      // After `run`, only the last of several analyses is at hand by the vectors' own names.
      const plot = analyses.length > 1 ? `${/\w+/.exec(text)![0]}1` : undefined;
      this.commands.push(...capture.commandsAfter(this.captures++, text, plot));
    }
  }

  /** Each command costs ngspice as much as a small analysis does, so markers are as few as can be. */
  private mark(event: ScriptEvent, commands: string[], note = 'ok'): void {
    // What the user's own commands printed before must not be taken for this one's value.
    if (!this.isSparing && commands.length > 0) this.commands.push(`echo ${MARKER}- ok`);
    this.commands.push(...commands, `echo ${MARKER}${this.events.push(event) - 1} ${note}`);
    if (event.kind === 'values') event.assignments.forEach(({ name }) => this.supplied.add(name));
  }
}

/** With the time in its first condition, ngspice would also place a step there. */
function stopCommand(time: number): string {
  return `stop when time > 0 when time > ${time.toExponential()}`;
}

function namesIn(text: string): string[] {
  return text.replace(/\b[vi] *\([^()]*\)/g, '').match(/[a-z_]\w*/g) ?? [];
}

/** After `run`, ngspice measures only the last analysis. So several go one at a time, unless their own numbers vary. */
function commandsForDotAnalyses({ directives }: Circuit): [command: string, keyword: string][] {
  const analyses = directives.filter(({ keyword }) => ANALYSES.has(keyword.slice(1)));
  const lines = analyses.map(({ keyword, fields }) => lineOf(keyword.slice(1), fields).parts);
  const isFixed = lines.every((parts) => parts.length === 1 && /^[\w .+(),-]+$/.test(parts[0] as string));
  return analyses.length > 1 && isFixed
    ? lines.map(([text], i) => [text as string, analyses[i].keyword.slice(1)])
    : [['run', 'run']];
}
