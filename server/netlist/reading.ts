// What all the scopes of one circuit share, and which of our objections to a line are faults.
import { warningAt, type Diagnostic } from '../protocol/diagnostic';
import { findForeign } from './screening/dialects';
import type { Edition } from './edition';
import { refuseDecimalComma } from './screening/misreadings';
import type { Inclusion } from './text/includes';
import { isOwnFile, type Netlist } from './netlist';
import { NetlistProblem, type Problems } from './problems';
import { refusePrograms } from './screening/reach';
import type { ScopeContext } from './values/scope';
import type { Statement } from './text/statements';
import type { Token } from './text/tokens';
import type { Value } from './values/value';

export interface ReadingOptions extends Pick<ScopeContext, 'problems' | 'adjust'> {
  allowShell: boolean;
  edition: Edition;
}

const MOST_DOUBTS = 100;

function asksForTranslation({ children }: Inclusion): boolean {
  return [...children].some(([{ keyword }, child]) => keyword === '.incpslt' || asksForTranslation(child));
}

export class Reading implements ScopeContext {
  readonly problems: Problems;
  readonly adjust: ScopeContext['adjust'];
  readonly hspice: boolean;
  readonly translates: boolean;
  readonly doubts: Diagnostic[] = [];
  readonly varyingConditions: Value[] = [];
  depth = 0;
  dependsOnEdition = false;
  private readonly screened = new Set<Statement>();

  constructor(
    private readonly netlist: Netlist,
    private readonly options: ReadingOptions,
  ) {
    ({ problems: this.problems, adjust: this.adjust } = options);
    this.hspice = netlist.init.behavior.includes('hs');
    this.translates = /ps|lt/.test(netlist.init.behavior) || asksForTranslation(netlist.root);
  }

  reads(feature: keyof Edition): boolean {
    this.dependsOnEdition = true;
    return this.options.edition[feature];
  }

  /** ngspice rewrites a vendor's library in ways that we do not follow, so there it has the last word. */
  object(problem: NetlistProblem): void {
    if (this.translates && !isOwnFile(problem.place.file, this.netlist)) this.doubt(problem);
    else throw problem;
  }

  doubt({ place, code, message }: NetlistProblem): void {
    const isNew = !this.doubts.some(
      (known) => known.code === code && (this.doubts.length >= MOST_DOUBTS || known.line === place.line),
    );
    if (isNew) this.doubts.push(warningAt(place, code, message));
  }

  screen(statement: Statement): void {
    if (statement.kind !== 'card' || this.screened.has(statement)) return;
    const { top, init } = this.netlist;
    if (!this.options.allowShell) refusePrograms(statement);
    const foreign = findForeign(statement, init.behavior, (name) => top.functions.has(name));
    if (foreign?.runs) this.warn(foreign.problem, foreign.runs === 'misreading');
    else if (foreign) this.object(foreign.problem);
    this.screened.add(statement);
  }

  screenValues(statement: Statement, values: Token[]): void {
    // Elsewhere, and in libraries, commas between numbers are usual.
    const isOwn = isOwnFile(statement.file, this.netlist);
    if (!(isOwn ? /^[^abefghu]/ : /^[rcl]/).test(statement.keyword)) return;
    try {
      refuseDecimalComma(statement, values);
    } catch (error) {
      if (!(error instanceof NetlistProblem)) throw error;
      this.warn(error, true);
    }
  }

  /** ngspice runs such a line. If it takes another value than was meant, a rate of the user's own circuit would be wrong. */
  private warn(problem: NetlistProblem, changesValue: boolean): void {
    const isOwn = isOwnFile(problem.place.file, this.netlist);
    if (changesValue && isOwn && this.netlist.isAnnotated) throw problem;
    this.doubt(problem);
    if (changesValue) this.problems.withhold(problem.place, problem.code, problem.message);
    else if (isOwn) this.problems.warn(problem.place, problem.code, problem.message);
  }
}
