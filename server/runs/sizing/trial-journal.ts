import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cannotWrite } from '../../protocol/failure';
import { FILES } from '../folder/store';

/** A line for each of the search's simulations, by a hash of what was asked. A line that a kill cut short is passed over. */
export class TrialJournal {
  private readonly path: string;
  private readonly rows = new Map<string, number[]>();
  /** What ends a line that was cut short. */
  private lead = '';

  constructor(folder: string) {
    this.path = join(folder, FILES.trials);
    const lines = existsSync(this.path) ? readFileSync(this.path, 'utf8').split('\n') : [];
    if (lines.at(-1)) this.lead = '\n';
    for (const line of lines) {
      const [key, ...numbers] = line.split(' ');
      if (numbers.pop() === ';') this.rows.set(key, numbers.map(Number));
    }
  }

  static keyOf(question: unknown, point?: Float64Array): string {
    const hash = createHash('sha256').update(JSON.stringify(question));
    return (point ? hash.update(point) : hash).digest('base64url').slice(0, 22);
  }

  get(key: string): number[] | undefined {
    return this.rows.get(key);
  }

  add(entries: [key: string, row: number[]][]): void {
    for (const [key, row] of entries) this.rows.set(key, row);
    try {
      appendFileSync(
        this.path,
        this.lead + entries.map(([key, row]) => `${[key, ...row].join(' ')} ;\n`).join(''),
      );
    } catch (error) {
      throw cannotWrite(this.path, error);
    }
    this.lead = '';
  }
}
