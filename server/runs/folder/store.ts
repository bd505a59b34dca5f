// A run's folder. Its format is described in docs/runs.md.
import { createHash } from 'node:crypto';
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, extname, join } from 'node:path';
import * as z from 'zod/mini';
import type { Source, Sources } from '../../netlist/text/sources';
import { cannotWrite, InputError } from '../../protocol/failure';
import { fullPath, withEditorsDrive } from '../../protocol/paths';
import type { RunRecord, RunResult, StoredRun } from '../../protocol/result';

export const FILES = {
  record: 'run.json',
  result: 'result.json',
  circuit: 'circuit.json',
  journal: 'samples.bin',
  trials: 'trials.txt',
  texts: 'texts.json',
  name: 'name.txt',
  lock: 'lock',
};
/** A table has one for each corner. */
export const SHARED_SAMPLE = /^bulk-\d+\.json$/;
const RUNS = '.sigmalens';
/** Starts the name of a run that is kept among the temporary folders. */
const TEMPORARY = 'sigmalens-';
const FORMAT = 1;

const recordSchema = z.looseObject({
  kind: z.enum(['estimate', 'distribution', 'corners', 'sizing']),
  netlist: z.string(),
  started: z.string(),
  options: z.looseObject({ seed: z.number(), method: z.string() }),
  files: z.record(z.string(), z.string()),
});

export function openRun(path: string): StoredRun {
  const folder = fullPath(path);
  if (!existsSync(join(folder, FILES.record))) {
    throw new InputError(
      `${folder} is not a run's folder: it has no ${FILES.record}. Runs are where --out put them, or under ${RUNS}/ beside the netlist.`,
    );
  }
  const record = readJson<RunRecord | null>(folder, FILES.record);
  if (Number(record?.format) > FORMAT)
    throw new InputError(
      `${folder} was written by a newer SigmaLens (format ${record?.format}). Update SigmaLens to open it.`,
    );
  if (!record || !recordSchema.safeParse(record).success)
    throw damaged(folder, FILES.record, 'it lacks some of its fields');
  const files = Object.entries(record.files).map(([file, hash]) => [withEditorsDrive(file), hash] as const);
  return {
    folder,
    name:
      (existsSync(join(folder, FILES.name)) && readFileSync(join(folder, FILES.name), 'utf8').trim()) ||
      undefined,
    record: { ...record, netlist: withEditorsDrive(record.netlist), files: Object.fromEntries(files) },
    result: existsSync(join(folder, FILES.result)) ? readJson<RunResult>(folder, FILES.result) : undefined,
  };
}

/** An empty name takes it away. */
export function nameRun(path: string, name: string): void {
  writeFileSync(join(openRun(path).folder, FILES.name), `${name.trim()}\n`);
}

/** Only one of our own making: a folder that `--out` named may hold anything. */
export function deleteRun(path: string): void {
  const { folder } = openRun(path);
  if (basename(dirname(folder)) !== RUNS)
    throw new InputError(`${folder} is not under ${RUNS}/, and may hold other files. Delete it yourself.`);
  rmSync(folder, { recursive: true });
}

/** Before anything is simulated or changed. */
export function refuseReadOnly({ folder }: StoredRun): void {
  const blocked = firstReadOnly(folder);
  if (blocked)
    throw new InputError(
      `Cannot resume ${folder}: ${blocked === folder ? 'it' : blocked} is read-only. Nothing in it has been changed. Make it writable, or make a writable copy of the run's folder and resume that with --out.`,
    );
}

/** Of what a resumed run writes to. Its other files are replaced, which takes only the right to their folder. */
function firstReadOnly(folder: string): string | undefined {
  const own = [folder, ...[FILES.journal, FILES.trials].map((name) => join(folder, name))].find(isReadOnly);
  if (own) return own;
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && /^\d+-/.test(entry.name))
    .map(({ name }) => join(folder, name))
    .filter((row) => existsSync(join(row, FILES.record)))
    .map(firstReadOnly)
    .find(Boolean);
}

function isReadOnly(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ENOENT';
  }
}

/** The runs that a netlist has had without `--out`, the newest first. */
export function listRuns(netlist: string): StoredRun[] {
  const [directory, prefix] = [dirname(netlist), `${stem(netlist)}-`];
  const beside = listRunsIn(directory, prefix).filter(
    ({ record }) => basename(record.netlist) === basename(netlist),
  );
  if (![directory, join(directory, RUNS)].some(isReadOnly)) return beside;
  // Anybody can put a folder among the temporary ones.
  const isOurs = ({ folder, record }: StoredRun): boolean =>
    record.netlist === withEditorsDrive(netlist) && statSync(folder).uid === (process.getuid?.() ?? 0);
  return [...beside, ...runsAmong(tmpdir(), TEMPORARY + prefix).filter(isOurs)].sort(newestFirst);
}

export function listRunsIn(directory: string, prefix = ''): StoredRun[] {
  return runsAmong(join(directory, RUNS), prefix).sort(newestFirst);
}

function newestFirst(a: StoredRun, b: StoredRun): number {
  return b.record.started.localeCompare(a.record.started);
}

function runsAmong(runs: string, prefix: string): StoredRun[] {
  const attempt = <T>(read: () => T[]): T[] => {
    try {
      return read();
    } catch {
      return [];
    }
  };
  return attempt(() => readdirSync(runs))
    .filter((name) => name.startsWith(prefix))
    .flatMap((name) => attempt(() => [openRun(join(runs, name))]));
}

/** The files of a run that now read differently. */
export function changedFiles({ files, netlist }: RunRecord, sources: Sources): string[] {
  return Object.keys(files).filter((file) => hashOf(file, netlist, sources) !== files[file]);
}

export function isStale(record: RunRecord, sources: Sources): boolean {
  return changedFiles(record, sources).length > 0;
}

export function fingerprint(netlist: string, files: string[], sources: Sources): Record<string, string> {
  return Object.fromEntries(files.map((file) => [file, hashOf(file, netlist, sources)]));
}

const hashes = new WeakMap<Source, string>();

function hashOf(file: string, netlist: string, sources: Sources): string {
  const source = sources.read(file, file === netlist);
  if (typeof source === 'string') return 'missing';
  // An editor may change line endings just by opening a file.
  if (!hashes.has(source))
    hashes.set(source, createHash('sha256').update(source.text.replace(/\r\n?/g, '\n')).digest('hex'));
  return hashes.get(source)!;
}

/** Makes the run's folder: `out`, or a new one under `.sigmalens/` beside the netlist. */
export function createRunFolder(netlist: string, out: string | undefined): string {
  if (out !== undefined) {
    try {
      mkdirSync(out, { recursive: true });
      return fullPath(out);
    } catch (error) {
      throw new InputError(
        `Cannot make the run's folder: ${(error as Error).message}. Choose another with --out.`,
      );
    }
  }
  const stamp = new Date()
    .toISOString()
    .replace(/[-:]|\..*/g, '')
    .replace('T', '-');
  const prefix = `${stem(netlist)}-${stamp}-`;
  try {
    const runs = join(dirname(netlist), RUNS);
    mkdirSync(runs, { recursive: true });
    writeFileSync(join(runs, '.gitignore'), '*\n');
    return mkdtempSync(join(runs, prefix));
  } catch {
    // A netlist in a read-only place can still be estimated.
    return mkdtempSync(join(tmpdir(), TEMPORARY + prefix));
  }
}

/** Writes the whole file or leaves the old one. */
export function writeJson(folder: string, name: string, content: unknown): void {
  const draft = join(folder, `${name}.tmp`);
  try {
    writeFileSync(draft, `${JSON.stringify(content)}\n`);
    renameSync(draft, join(folder, name));
  } catch (error) {
    throw cannotWrite(join(folder, name), error);
  }
}

export function readJson<T>(folder: string, name: string): T {
  try {
    return JSON.parse(readFileSync(join(folder, name), 'utf8')) as T;
  } catch (error) {
    throw damaged(folder, name, (error as Error).message);
  }
}

function damaged(folder: string, name: string, reason: string): InputError {
  return new InputError(
    `Cannot read ${join(folder, name)}: ${reason}. Restore the file, or run the estimate again.`,
  );
}

function stem(netlist: string): string {
  return basename(netlist, extname(netlist));
}
