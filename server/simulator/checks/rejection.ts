// Why the nominal point gives no value, in ngspice's words and at the user's line.
import { placeOf } from '../../netlist/text/statements';
import { errorAt, type Place } from '../../protocol/diagnostic';
import { InputError } from '../../protocol/failure';
import { ANALYSES } from '../../study/control/commands';
import { nameDefinedBy, Observables } from '../../study/measurements/observables';
import type { Subject } from '../../study/measurements/specs';
import { Metrics, quantityName } from '../../study/sample';
import type { Design } from '../../study/study';
import { readingsOf, type Bench } from '../bench';
import { complaintsIn, quote, type Complaint } from '../complaints';
import { Culprits } from '../culprits';
import { WorkerLost } from '../engines/worker';
import type { NominalJudgement } from './judge';
import { follow, gaveUp, ranToItsEnd } from '../scripts/readings';

export interface Reason {
  /** In sentences, with the remedy. */
  text: string;
  place?: Place;
  /** Nothing has failed: what was asked for is not one number. */
  isWaveform?: boolean;
}

const MOST_HINTS = 3;
/** So many of the messages before an error may give its cause. */
const MOST_CAUSES = 2;
const TIMED_OUT = new WorkerLost('timeout', '').message;
/** The first that fits is given. */
const REMEDIES: [complaint: RegExp, remedy: string][] = [
  [
    /no such vector as time/,
    'This ngspice cannot take that measure along this kind of sweep. Use a newer one, or compute the value with "let", as in "let top = vecmax(v(out))".',
  ],
  [
    /out of range for db/,
    'With no variation its argument is zero, as where parts match exactly. Put the limit on the magnitude itself, or add a floor, as in "db(mag(v(out)) + 1e-15)".',
  ],
  [
    /out of interval/,
    'What it waits for does not happen even with no variation: lengthen the analysis, or correct the measure.',
  ],
];

export function rejection(bench: Bench, subject: Subject | undefined, judged: NominalJudgement): InputError {
  const { circuit } = bench.design;
  const { text, place } = new Reasons(bench, judged).of(subject);
  const what = subject ? `gives no value for ${subject.expression}` : 'fails';
  return new InputError([
    errorAt(
      place ?? subject?.place ?? circuit.top.place,
      'nominal-rejected',
      `The nominal run ${what}. ${text}`,
    ),
    // What we left to ngspice may be why.
    ...(ranToItsEnd(judged.output)
      ? []
      : circuit.doubts.filter(({ message }) => !message.includes('left to ngspice')).slice(0, MOST_HINTS)),
  ]);
}

/** Why the subjects of one nominal run have no value. */
export class Reasons {
  private readonly complaints: Complaint[];
  private readonly definitions: Map<string, Place>;
  /** For each name that has failed, the name that failed first among those that it is computed from. */
  private readonly roots = new Map<string, string>();
  private readonly voided: Set<string>;

  constructor(
    private readonly bench: Bench,
    private readonly judged: NominalJudgement,
  ) {
    const { circuit, testbench } = bench.design;
    this.complaints = complaintsIn(judged.output, new Culprits(judged.deck, circuit, testbench.own));
    this.definitions = new Observables(circuit, testbench).names;
    const inputsOf = new Map<string, string[]>();
    this.voided = follow(judged.script, judged.output, ({ name, inputs }) => inputsOf.set(name, inputs));
    for (const name of this.voided) {
      const failed = inputsOf.get(name)?.find((input) => this.roots.has(input));
      this.roots.set(name, failed ? this.roots.get(failed)! : name);
    }
  }

  of(subject: Subject | undefined): Reason {
    const { script, output } = this.judged;
    if (!subject || !ranToItsEnd(output)) return this.ofBreakdown();
    const readings = readingsOf(script, output);
    const own = new Metrics([subject.value]).quantities.map(quantityName);
    const missing = own.find((name) => Number.isNaN(readings[script.quantities.indexOf(name)]));
    // A `let` that fails leaves an older value in its vector, which the judge reads.
    const name = this.roots.get(missing ?? '') ?? missing ?? own.find((each) => this.about(each).length > 0);
    if (name === undefined) return { text: 'Its arithmetic does not come to a number.' };

    const about = this.about(name);
    const place = about.findLast((complaint) => complaint.place)?.place ?? this.definitions.get(name);
    if (about.length === 0 && !this.voided.has(name)) {
      const text = `"${name}" must be one real number, not a waveform or a complex value, and its analysis must run.`;
      return { text, place, isWaveform: true };
    }
    // That a command has failed is printed apart from why.
    const isExplained = about.some(({ lines }) => !lines[0].endsWith('failed!'));
    const others = isExplained
      ? []
      : this.mostTelling(this.complaints.filter((other) => !about.includes(other)));
    const stray = others.filter((other) => !other.place);
    return { text: this.says([...(stray.length > 0 || about.length > 0 ? stray : others), ...about]), place };
  }

  /** The circuit was not read, or an analysis gave up. What is said after that only follows from it. */
  private ofBreakdown(): Reason {
    const { bench, complaints, judged } = this;
    if (judged.output.endsWith(TIMED_OUT)) {
      const remedy =
        bench.engine.kind === 'embedded'
          ? 'The embedded ngspice never ends some analyses: install a native one, or allow more with --timeout.'
          : 'Shorten the analysis, end any loop that never does, or allow more with --timeout.';
      return { text: `${TIMED_OUT}. ${remedy}`, place: analysesOf(bench.design)[0]?.place };
    }
    const aborted = complaints.findIndex(({ lines }) => lines[0].endsWith('aborted'));
    const before = aborted < 0 ? complaints : complaints.slice(0, aborted);
    // An analysis that gives up is not the fault of a command before it.
    const ofCircuit = before.filter(({ place }) => !place || !this.isCommand(place));
    const first = ofCircuit.findIndex(({ kind }) => kind === 'error');
    const warnings = ofCircuit.slice(0, Math.max(0, first)).filter(({ kind }) => kind === 'warning');
    const placed = warnings.findLast(({ place }) => place);
    const causes = warnings.filter((warning, i) => warning === placed || i >= warnings.length - 1);
    const errors = this.mostTelling(ofCircuit);
    const [keyword] = complaints[aborted]?.lines[0].trim().split(' ') ?? [];
    const analyses = gaveUp(judged.output) ? analysesOf(bench.design) : [];
    const analysis = analyses.find((own) => own.keyword === keyword) ?? analyses[0];
    const place = [...errors, ...causes].find((complaint) => complaint.place)?.place ?? analysis?.place;
    return { text: this.says([...causes, ...errors]), place };
  }

  /** What ngspice said of the lines that define a name, each with the messages that lead up to it. */
  private about(name: string): Complaint[] {
    const commands = this.bench.design.testbench.own.filter((command) => nameDefinedBy(command) === name);
    const places = [...commands.map((command) => placeOf(command)), this.definitions.get(name)];
    // Our own prints of a vector that is missing are no part of the user's trouble.
    const isOfOurPrint = ({ lines }: Complaint): boolean =>
      this.voided.has(/checkvalid: vector (\S+)/.exec(lines[0])?.[1] ?? '');
    const said = this.complaints.filter(
      (complaint) => complaint.kind !== 'remark' && !isOfOurPrint(complaint),
    );
    return said.flatMap((complaint, index) => {
      if (!places.some((place) => isSameLine(place, complaint.place))) return [];
      const start = said.findLastIndex(({ place }, i) => i < index && place) + 1;
      return said.slice(Math.max(start, index - MOST_CAUSES), index + 1);
    });
  }

  /** The errors, or else the warnings, or else the last of whatever was printed. */
  private mostTelling(complaints: Complaint[]): Complaint[] {
    const [errors, warnings] = ['error', 'warning'].map((wanted) =>
      complaints.filter(({ kind }) => kind === wanted),
    );
    return [errors, warnings].find(({ length }) => length > 0) ?? complaints.slice(-MOST_CAUSES);
  }

  private isCommand(place: Place): boolean {
    return this.bench.design.testbench.own.some((command) => isSameLine(placeOf(command), place));
  }

  private says(complaints: Complaint[]): string {
    const { engine, design } = this.bench;
    const words = quote(complaints);
    const needsNative =
      engine.kind === 'embedded' && design.circuit.devices.some(({ name }) => 'an'.includes(name[0]));
    const remedy = needsNative
      ? 'The embedded ngspice has no OSDI or XSPICE models: install a native one.'
      : REMEDIES.find(([complaint]) => complaint.test(words))?.[1];
    const said = words ? `ngspice says: ${words.replace(/(?<!!)$/, '.')}` : 'ngspice gives no reason.';
    return remedy ? `${said} ${remedy}` : said;
  }
}

function analysesOf({ circuit, testbench }: Design): { keyword: string; place: Place }[] {
  return [
    ...circuit.directives.map(({ keyword, place }) => ({ keyword: keyword.slice(1), place })),
    ...testbench.own.map((command) => ({ keyword: command.keyword, place: placeOf(command) })),
  ].filter(({ keyword }) => ANALYSES.has(keyword) && keyword !== 'run');
}

function isSameLine(a: Place | undefined, b: Place | undefined): boolean {
  return a !== undefined && a.file === b?.file && a.line === b.line;
}
