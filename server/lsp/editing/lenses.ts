import { basename } from 'node:path';
import type { CodeLens, Command } from 'vscode-languageserver';
import type { Place } from '../../protocol/diagnostic';
import {
  ADD_SPEC_COMMAND,
  CORNERS_COMMAND,
  DISTRIBUTION_COMMAND,
  ESTIMATE_COMMAND,
  NOMINAL_COMMAND,
  OPEN_COMPANION_COMMAND,
  OPEN_RUN_COMMAND,
  SIZE_COMMAND,
  type RunSummary,
  LANGUAGE_ID,
  type RunTarget,
} from '../../protocol/messages';
import { hasAnnotation, includersOf, isFragment, type OpenNetlist } from '../documents/open-netlist';
import { rangeOf } from '../documents/positions';
import type { History } from '../run-tracking/history';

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
    const companion = study.design?.netlist.companion?.file;
    const where = netlist === file || companion === file ? '' : ` in ${basename(netlist)}`;
    const start = (title: string, command: string, target: Omit<RunTarget, 'uri'> = {}): Command => ({
      title: title + where,
      command,
      arguments: [{ uri: uriOf(netlist), ...target }],
    });
    const lacksSpec = study.design && !hasAnnotation(study, 'fail');
    if (where === '' && lacksSpec && (study.annotated || languageId.startsWith(LANGUAGE_ID))) {
      // At the top, since an export's analysis may be pages down.
      return lensesAt({ file, line: 1 }, [
        start('Add a spec…', ADD_SPEC_COMMAND),
        start('Run nominal', NOMINAL_COMMAND),
      ]);
    }
    const unfinished = history.resumable(netlist);
    const resumeAt = (name: string): Command[] => {
      if (!unfinished || /^(sizing|corners)$/.test(unfinished.record.kind)) return [];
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
    const resumeOf = (kind: RunSummary['kind'], command: string): Command[] => {
      if (unfinished?.record.kind !== kind) return [];
      return [start('Resume', command, { options: { resume: true, out: unfinished.folder } })];
    };
    const signOff = (): Command[] => [
      start('Sign off', CORNERS_COMMAND),
      ...resumeOf('corners', CORNERS_COMMAND),
      ...lastOf('corners'),
    ];
    const size = (): Command[] => [
      start('Size to pass', SIZE_COMMAND),
      ...resumeOf('sizing', SIZE_COMMAND),
      ...lastOf('sizing'),
    ];
    // An export holds none of the lines that its lenses would stand over.
    const atTop =
      netlist === file && companion
        ? [
            start('Estimate failure rate', ESTIMATE_COMMAND),
            start('Sign off', CORNERS_COMMAND),
            ...(study.tunes.length > 0 ? [start('Size to pass', SIZE_COMMAND)] : []),
            {
              title: `Open ${basename(companion)}`,
              command: OPEN_COMPANION_COMMAND,
              arguments: [uriOf(companion)],
            },
            ...lastResult(
              history.last(netlist, ({ record, result }) => result !== undefined && !record.options.set),
            ),
          ]
        : [];
    return [
      ...lensesAt({ file, line: 1 }, [
        ...atTop,
        ...(companion === file ? [start('Add a spec…', ADD_SPEC_COMMAND)] : []),
      ]),
      ...overSpecs,
      ...overFirst(study.corners.length > 0 || study.specs.length < 2 ? study.corners : study.specs, signOff),
      ...overFirst(study.tunes, size),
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
