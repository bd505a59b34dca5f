import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { Place } from '../server/protocol/diagnostic';
import type { SpecList } from '../server/protocol/messages';
import { standingOf, type CornerTable } from '../server/protocol/result';
import { describeWarning, gatherWarnings } from '../server/protocol/row-warnings';
import { describeObjection, describeRow, rateCell, verdictCell } from '../server/protocol/sign-off';
import { describeCell } from '../server/protocol/sizing';
import type { LanguageServer } from './language-server';
import type { PastRuns } from './past-runs';
import type { RunController } from './run-controller';

/** What a leaf of the tree stands for. */
interface Case {
  uri: string;
  spec: string;
  corner?: string;
}

/** The specs of the open netlists in the Testing view, each with its corners. To run them is to sign off. */
export class SpecTests implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController('sigmalens', 'SigmaLens');
  private readonly cases = new WeakMap<vscode.TestItem, Case>();
  private readonly subscriptions: vscode.Disposable;
  private listed = '';

  constructor(
    private readonly server: LanguageServer,
    private readonly runs: RunController,
    pastRuns: PastRuns,
  ) {
    const { controller } = this;
    controller.createRunProfile(
      'Sign off',
      vscode.TestRunProfileKind.Run,
      (request, token) => this.run(request, token),
      true,
    );
    this.subscriptions = vscode.Disposable.from(
      controller,
      pastRuns.onDidChange(() => this.refresh()),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async refresh(): Promise<void> {
    const netlists = await this.server.ask('sigmalens/listSpecs', {});
    if (this.listed === (this.listed = JSON.stringify(netlists))) return;
    this.controller.items.replace(netlists.map((netlist) => this.itemOf(netlist)));
  }

  private itemOf({ uri, specs, corners }: SpecList): vscode.TestItem {
    const make = (id: string, label: string, place?: Place): vscode.TestItem => {
      const item = this.controller.createTestItem(
        id,
        label,
        place ? vscode.Uri.file(place.file) : vscode.Uri.parse(uri),
      );
      if (place) item.range = new vscode.Range(place.line - 1, 0, place.line - 1, 0);
      return item;
    };
    const netlist = make(uri, basename(vscode.Uri.parse(uri).path));
    for (const { name: spec, condition, place } of specs) {
      const item = Object.assign(make(spec, spec, place), { description: `fails if ${condition}` });
      if (corners.length === 0) this.cases.set(item, { uri, spec });
      for (const { name: corner, conditions } of corners) {
        const leaf = Object.assign(make(corner, corner), { description: conditions });
        this.cases.set(leaf, { uri, spec, corner });
        item.children.add(leaf);
      }
      netlist.children.add(item);
    }
    return netlist;
  }

  private async run(request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> {
    const leavesOf = (item: vscode.TestItem): vscode.TestItem[] =>
      request.exclude?.includes(item)
        ? []
        : this.cases.has(item)
          ? [item]
          : [...item.children].flatMap(([, child]) => leavesOf(child));
    const leaves = (request.include ?? [...this.controller.items].map(([, item]) => item)).flatMap(leavesOf);
    const run = this.controller.createTestRun(request);
    const cancelling = token.onCancellationRequested(() => this.runs.cancel());
    try {
      for (const uri of new Set(leaves.map((leaf) => this.cases.get(leaf)!.uri))) {
        if (token.isCancellationRequested) break;
        const own = leaves.filter((leaf) => this.cases.get(leaf)!.uri === uri);
        await this.signOff(run, uri, own).catch((error: unknown) => {
          const message = new vscode.TestMessage(error instanceof Error ? error.message : String(error));
          for (const leaf of own) run.errored(leaf, message);
        });
      }
    } finally {
      cancelling.dispose();
      // The editor shows a run as going on until it is told this.
      run.end();
    }
  }

  private async signOff(run: vscode.TestRun, uri: string, leaves: vscode.TestItem[]): Promise<void> {
    const only = (key: 'spec' | 'corner'): string | undefined => {
      const [first, second] = new Set(leaves.map((leaf) => this.cases.get(leaf)![key]));
      return second === undefined ? first : undefined;
    };
    leaves.forEach((leaf) => run.started(leaf));
    const view = await this.runs.toItsEnd({
      uri,
      kind: 'signoff',
      spec: only('spec'),
      corner: only('corner'),
    });
    if (view?.failure) throw new Error(view.failure.message);
    const table = view?.result?.kind === 'corners' ? view.result : { rows: [] };
    for (const leaf of leaves) report(run, leaf, this.cases.get(leaf)!, table);
    for (const warning of gatherWarnings(table))
      run.appendOutput(asOutput(`warning: ${describeWarning(warning)}`));
  }
}

function report(
  run: vscode.TestRun,
  item: vscode.TestItem,
  { spec, corner }: Case,
  { rows, warnings }: Pick<CornerTable, 'rows' | 'warnings'>,
): void {
  const row = rows.find((own) => own.spec === spec && own.corner === corner && own.status !== 'cancelled');
  if (!row) return run.skipped(item);
  const counted = row.warnings.length > 0 ? ', with warnings' : '';
  run.appendOutput(
    asOutput(`${describeCell(row)}: ${rateCell(row)}, ${verdictCell(row)}${counted}`),
    undefined,
    item,
  );
  const standing = standingOf(row);
  if (!standing) return run.skipped(item);
  if (standing === 'pass') return run.passed(item);
  const message = new vscode.TestMessage([describeObjection(row), ...describeRow(row, warnings)].join('\n'));
  run[standing === 'fail' ? 'failed' : 'errored'](item, message);
}

/** The output is a terminal, which a netlist's text must not be able to steer. */
function asOutput(text: string): string {
  return `${text}\n`.replace(/(?![\n\t])\p{Cc}/gu, '\ufffd').replaceAll('\n', '\r\n');
}
