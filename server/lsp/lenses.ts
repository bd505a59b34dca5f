import { basename } from 'node:path';
import type { CodeLens, Command } from 'vscode-languageserver';
import type { Place } from '../protocol/diagnostic';
import {
  ADD_SPEC_COMMAND,
  CORNERS_COMMAND,
  DISTRIBUTION_COMMAND,
  ESTIMATE_COMMAND,
  NOMINAL_COMMAND,
  OPEN_RUN_COMMAND,
  SIZE_COMMAND,
  type RunSummary,
  LANGUAGE_ID,
  type RunTarget,
} from '../protocol/messages';
import type { History } from './history';
import { hasAnnotation, includersOf, isFragment, type OpenNetlist } from './open-netlist';
import { rangeOf } from './ranges';

/** The lenses over the specs and corners of a file. In an included file they run the open netlists that include it. */
export function lensesFor(
  file: string,
  netlists: OpenNetlist[],
  uriOf: (file: string) => string,
  history: Pick<History, 'last' | 'resumable'>,
): CodeLens[] {
  const runnable = [
    ...netlists.filter((netlist) => netlist.file === file),
    ...includersOf(file, netlists),
  ].filter((netlist) => !isFragment(netlist, netlists));

  return runnable.flatMap(({ file: netlist, languageId, study }) => {
    const where = netlist === file ? '' : ` in ${basename(netlist)}`;
    const start = (title: string, command: string, target: Omit<RunTarget, 'uri'> = {}): Command => ({
      title: title + where,
      command,
      arguments: [{ uri: uriOf(netlist), ...target }],
    });
    const lacksSpec = study.design && !hasAnnotation(study, 'fail');
    if (netlist === file && lacksSpec && (study.annotated || languageId.startsWith(LANGUAGE_ID))) {
      // At the top, since an export's analysis may be pages down.
      return lensesAt({ file, line: 1 }, [
        start('Add a spec…', ADD_SPEC_COMMAND),
        start('Run nominal', NOMINAL_COMMAND),
      ]);
    }
    const unfinished = history.resumable(netlist);
    const resumeAt = (name: string): Command[] => {
      if (!unfinished || unfinished.record.kind === 'sizing') return [];
      const { kind, options } = unfinished.record;
      const owner = study.specs.find(
        (spec) => spec.name === options.spec || spec.expression === options.metric,
      );
      if (name !== (owner ?? study.specs[0]).name) return [];
      const { spec, corner, metric } = options;
      const target = { spec, corner, metric, options: { resume: true, out: unfinished.folder } };
      return [start('Resume', kind === 'distribution' ? DISTRIBUTION_COMMAND : ESTIMATE_COMMAND, target)];
    };
    const lastEstimate = (spec: string): RunSummary | undefined =>
      history.last(
        netlist,
        ({ result }) =>
          result?.kind === 'estimate' &&
          !result.set &&
          result.spec === spec &&
          result.corner === study.defaults.corner,
      );

    const overSpecs = study.specs
      .filter(({ place }) => place.file === file)
      .flatMap(({ name, expression, place }) =>
        lensesAt(place, [
          start('Estimate failure rate', ESTIMATE_COMMAND, { spec: name }),
          start('Show distribution', DISTRIBUTION_COMMAND, { metric: expression }),
          ...resumeAt(name),
          ...lastResult(lastEstimate(name)),
        ]),
      );
    const overFirst = (lines: { place: Place }[], commands: () => Command[]): CodeLens[] => {
      const first = lines.find(({ place }) => place.file === file);
      return first ? lensesAt(first.place, commands()) : [];
    };
    const lastOf = (kind: RunSummary['kind']): Command[] =>
      lastResult(history.last(netlist, ({ record, result }) => result?.kind === kind && !record.options.set));
    return [
      ...overSpecs,
      ...overFirst(study.corners, () => [start('All corners', CORNERS_COMMAND), ...lastOf('corners')]),
      ...overFirst(study.tunes, () => [
        start('Size to pass', SIZE_COMMAND),
        ...(unfinished?.record.kind === 'sizing'
          ? [start('Resume', SIZE_COMMAND, { options: { resume: true, out: unfinished.folder } })]
          : []),
        ...lastOf('sizing'),
      ]),
    ];
  });
}

function lensesAt(place: Place, commands: Command[]): CodeLens[] {
  return commands.map((command) => ({ range: rangeOf(place), command }));
}

function lastResult(run: RunSummary | undefined): Command[] {
  if (!run) return [];
  // The mark comes first, because a narrow editor cuts off the end.
  const title = `${run.stale ? 'Stale' : 'Last'}: ${run.outcome}`;
  return [{ title, command: OPEN_RUN_COMMAND, arguments: [run.folder] }];
}
