// Resuming needs no saved state of any estimator. The run is made again from its seed, and each
// sample that the journal has is answered from there.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Sources } from '../../netlist/text/sources';
import type { Warning } from '../../protocol/estimate';
import { InputError } from '../../protocol/failure';
import { ALL_CORNERS, type RunOptions } from '../../protocol/options';
import { withEditorsDrive } from '../../protocol/paths';
import type { StoredRun } from '../../protocol/result';
import type { RunRequest } from '../../protocol/run';
import { DEFAULT_OPTIONS, flagOf } from '../../study/options';
import { readJournal, type Entry, type Measured, type Shape } from './journal';
import { changedFiles, FILES, listRuns, openRun } from './store';

/** These decide which samples are drawn and what is measured. */
const FIXED = ['method', 'seed', 'spec', 'corner', 'metric', 'samples', 'until', 'set'] as const;

const INHERITED = ['relError', 'maxSims', 'timeout', 'guidance', 'target', 'cells', 'shortcuts'] as const;

const KINDS = {
  estimate: 'an estimate',
  distribution: 'a distribution',
  sizing: 'a sizing',
  signoff: 'a sign-off',
};

export const NOTHING_TO_RESUME: Warning = {
  code: 'nothing-to-resume',
  message: 'There is no run to resume, so a new one starts.',
};

/** The run that `--resume` means: the one in `--out`, or the netlist's latest. There may be none. */
export function findResumed(request: RunRequest, sources: Sources): StoredRun | undefined {
  const { out, resume } = request.options;
  if (!resume) return undefined;
  const kind = request.kind === 'nominal' ? 'estimate' : (request.kind ?? 'estimate');
  const isOfKind = ({ record }: StoredRun): boolean => {
    if (record.kind !== 'corners') return record.kind === kind;
    return kind === 'signoff' || (kind === 'estimate' && record.options.corner === ALL_CORNERS);
  };
  const differing = ({ record }: StoredRun): (typeof FIXED)[number] | undefined =>
    FIXED.find(
      (name) =>
        request.options[name] !== undefined &&
        !isDeepStrictEqual(request.options[name], record.options[name] ?? DEFAULT_OPTIONS[name]),
    );
  const candidates =
    out === undefined
      ? listRuns(request.file).filter(isOfKind)
      : existsSync(join(out, FILES.record))
        ? [openRun(out)]
        : [];
  const run = candidates.find((candidate) => !differing(candidate)) ?? candidates[0];
  if (!run) return undefined;

  const refuse = (reason: string): never => {
    throw new InputError(`Cannot resume ${run.folder}: ${reason} Start a new run without --resume.`);
  };
  const { record } = run;
  if (!isOfKind(run)) refuse(`it is not ${KINDS[kind]}.`);
  if (record.netlist !== withEditorsDrive(request.file)) refuse(`it is a run of ${record.netlist}.`);
  const changed = changedFiles(record, sources);
  if (changed.length > 0)
    refuse(`${changed.map((file) => basename(file)).join(', ')} changed after it started.`);
  const option = differing(run);
  if (option) refuse(`it has ${asFlags(option, record.options)}.`);
  if (request.options.shortcuts === false && record.options.shortcuts !== false)
    refuse('its samples were simulated without --no-shortcuts.');
  if ((request.options.maxSims ?? Infinity) < record.options.maxSims)
    refuse(`--max-sims cannot be lowered from ${record.options.maxSims}.`);
  return run;
}

function asFlags(name: (typeof FIXED)[number], options: RunOptions): string {
  const value = options[name];
  if (value === undefined) return `no --${flagOf(name)}`;
  const texts = typeof value === 'object' ? Object.entries(value).map((entry) => entry.join('=')) : [value];
  return texts.map((text) => `--${flagOf(name)} ${text}`).join(' ');
}

/** What a resumed run takes over. Where it runs, and what it may run, are for whoever resumes it to say. */
export function inheritedOptions({ folder, record }: StoredRun): Partial<RunOptions> {
  const { options } = record;
  const inherited = Object.fromEntries([...FIXED, ...INHERITED].map((name) => [name, options[name]]));
  return { ...inherited, out: folder, simulator: options.simulator === 'embedded' ? 'embedded' : undefined };
}

/** Hands out journalled samples as a run asks for them again, holding no more than a batch. */
export class Recall {
  private readonly entries: Generator<Entry, void>;
  private ahead?: Entry;

  constructor(
    private readonly folder: string,
    shape: Shape,
  ) {
    this.entries = readJournal(folder, shape);
    this.advance();
  }

  /** The values of those of a batch's samples that were simulated before. */
  take(first: number, normals: Float32Array[]): (Measured | undefined)[] {
    const values = normals.map((): Measured | undefined => undefined);
    for (; this.ahead && this.ahead.sample < first + normals.length; this.advance()) {
      const { sample, normals: stored } = this.ahead;
      if (sample < first) continue;
      if (normals[sample - first].some((z, i) => z !== stored[i])) {
        throw new InputError(
          `Cannot resume ${this.folder}: its sample ${sample} is not the one that this version of SigmaLens draws. The run can still be opened. Start a new one without --resume.`,
        );
      }
      values[sample - first] = this.ahead;
    }
    return values;
  }

  /** Passes over all that is left, and gives the first number from `least` on that no sample has. */
  skipRest(least: number): number {
    for (; this.ahead; this.advance()) least = Math.max(least, this.ahead.sample + 1);
    return least;
  }

  close(): void {
    this.entries.return();
  }

  private advance(): void {
    this.ahead = this.entries.next().value ?? undefined;
  }
}
