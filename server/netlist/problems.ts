import { errorAt, warningAt, type Diagnostic, type Place } from '../protocol/diagnostic';
import { didYouMean } from './suggest';

const MOST_HINTS = 50;

/** Abandons the statement being read. `Problems.attempt` turns it into a diagnostic. */
export class NetlistProblem extends Error {
  constructor(
    readonly place: Place,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Abandons the whole netlist, because going on would take unbounded time or memory. */
export class LimitExceeded extends NetlistProblem {}

/** Collects diagnostics, each once however often its subcircuit is instantiated. */
export class Problems {
  private readonly hints = new Map<string, string>();
  private readonly found = new Map<string, Diagnostic>();

  get diagnostics(): Diagnostic[] {
    return [...this.found.values()];
  }

  error(place: Place, code: string, message: string): void {
    this.add(errorAt(place, code, message));
  }

  warn(place: Place, code: string, message: string): void {
    this.add(warningAt(place, code, message));
  }

  /** A warning after which a run gives no verdict. */
  withhold(place: Place, code: string, message: string): void {
    this.add({ ...warningAt(place, code, message), withholdsVerdict: true });
  }

  add(diagnostic: Diagnostic): void {
    const key = [diagnostic.file, diagnostic.line, diagnostic.column, diagnostic.code].join(':');
    const earlier = this.found.get(key);
    // A mere warning must not stand in for one that costs the verdict.
    if (
      !earlier ||
      (diagnostic.withholdsVerdict && earlier.severity !== 'error' && !earlier.withholdsVerdict)
    )
      this.found.set(key, diagnostic);
  }

  /** A suggestion for a misspelt name. Each is sought once, and only for the first few, since seeking is slow. */
  hint(written: string, names: () => Iterable<string>): string {
    if (!this.hints.has(written) && this.hints.size < MOST_HINTS)
      this.hints.set(written, didYouMean(written, names()));
    return this.hints.get(written) ?? '';
  }

  /** Runs one step, so that a broken line costs one diagnostic and the rest is still read. */
  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      if (!(error instanceof NetlistProblem) || error instanceof LimitExceeded) throw error;
      this.error(error.place, error.code, error.message);
      return undefined;
    }
  }
}
