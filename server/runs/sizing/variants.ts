// The netlist with other sizes. Each is read anew, so that sigmas, bins and parasitics follow as they would in ngspice.
import type { Source, Sources } from '../../netlist/text/sources';
import { isError } from '../../protocol/diagnostic';
import { InputError } from '../../protocol/failure';
import type { LineChange } from '../../protocol/sizing';
import { generatorOf } from '../../study/generator';
import { loadStudy, type LoadOptions } from '../../study/load';
import { changesFor, withChanges } from '../../study/sizes/changes';
import { assignmentsFor } from '../../study/sizes/set';
import { valueOf } from '../../study/sizes/tunes';
import type { Design, Study } from '../../study/study';
import { fingerprint } from '../folder/store';
import { cornersIn, type Plan } from '../prepare';

/** Each `*@tune` line's value. Undefined stands for the netlist as it was given, whose targets may differ. */
export type Sizes = number[] | undefined;

export type Loaded = Study & { design: Design };

/** A PDK's circuit is large, so only so many sizes stay read. */
export const SIZES_KEPT = 16;

export class Variants {
  /** Those that every spec must hold at; undefined is none. */
  readonly corners: (string | undefined)[];
  /** The variables of all variants, as far as the start and the ends of the ranges show them. */
  readonly variables: string[];
  /** What the netlist depends on, at any of the corners. */
  readonly files: string[];
  private readonly loading: LoadOptions;
  private readonly asWritten: Study;
  private readonly kept = new Map<string, { sources: Sources; studies: Map<string | undefined, Study> }>();

  constructor(
    private readonly plan: Plan,
    private readonly sources: Sources,
  ) {
    const { study, options, edition } = plan;
    this.corners = cornersIn(plan);
    this.loading = { allowShell: options.allowShell, edition };
    this.asWritten = options.set ? loadStudy(study.file, sources, this.loading) : study;
    // Every corner is read before any is simulated, so that a fault in the last is not found an hour in.
    const given = this.corners.map((corner) => this.read(undefined, corner));
    const broken = given.find(({ diagnostics }) => diagnostics.some(isError));
    if (broken) throw new InputError(broken.diagnostics);
    this.files = [...new Set([study, ...given].flatMap(({ files }) => files))];
    const ends = [
      undefined,
      ...(['low', 'high'] as const).map((end) => study.tunes.map((tune) => tune[end])),
    ];
    const all = ends.flatMap((sizes) => this.corners.flatMap((corner) => this.read(sizes, corner).variables));
    this.variables = [...new Set(all.map(({ name }) => name))];
  }

  get start(): number[] {
    return this.plan.study.tunes.map(valueOf);
  }

  /** Undefined if these sizes break the netlist, as where no bin fits. */
  at(sizes: Sizes, corner?: string): Loaded | undefined {
    const study = this.read(sizes, corner);
    return study.design && !study.diagnostics.some(isError) ? (study as Loaded) : undefined;
  }

  /** What `--set` would be for these sizes. */
  setFor(sizes: Sizes): Record<string, number> {
    const { study, options } = this.plan;
    if (!sizes) return options.set ?? {};
    const tuned = study.tunes.flatMap(({ name, targets }) => [name, ...targets.map((target) => target.name)]);
    const others = Object.entries(options.set ?? {}).filter(
      ([name]) => !tuned.includes(name) && !tuned.includes(`param:${name}`),
    );
    return Object.fromEntries([...others, ...study.tunes.map(({ name }, i) => [name, sizes[i]] as const)]);
  }

  changesFor(sizes: Sizes): LineChange[] {
    return changesFor(assignmentsFor(this.setFor(sizes), this.asWritten), this.asWritten.file, this.sources);
  }

  fingerprintAfter(changes: LineChange[]): Record<string, string> {
    const { file } = this.asWritten;
    return fingerprint(file, this.files, withChanges(changes, file, this.sources));
  }

  /** The tool that would write over those changes. */
  generatorOf(changes: LineChange[]): string | undefined {
    const { sources, asWritten } = this;
    return changes
      .map(({ file }) => generatorOf((sources.read(file, file === asWritten.file) as Source).text))
      .find(Boolean);
  }

  private read(sizes: Sizes, corner?: string): Study {
    const { kept, asWritten } = this;
    const key = String(sizes);
    const variant = kept.get(key) ?? {
      sources: withChanges(this.changesFor(sizes), asWritten.file, this.sources),
      studies: new Map<string | undefined, Study>(),
    };
    kept.delete(key);
    kept.set(key, variant);
    if (kept.size > SIZES_KEPT) kept.delete(kept.keys().next().value!);
    if (!variant.studies.has(corner)) {
      const plain = corner === undefined ? undefined : this.read(sizes);
      variant.studies.set(
        corner,
        loadStudy(asWritten.file, variant.sources, { ...this.loading, corner, plain }),
      );
    }
    return variant.studies.get(corner)!;
  }
}

/** A point over the variables `from`, as one over the variables `to`. What `from` lacks is nominal. */
export function translator(from: string[], to: string[]): (point: Float64Array) => Float64Array {
  const places = new Map(from.map((name, i) => [name, i]));
  const sources = to.map((name) => places.get(name) ?? -1);
  return (point) => Float64Array.from(sources, (source) => point[source] ?? 0);
}
