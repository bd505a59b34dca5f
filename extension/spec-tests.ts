import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { Place } from '../server/protocol/diagnostic';
import type { RunView, SpecList } from '../server/protocol/messages';
import { rateCell, signOffCells, verdictCell, type SignOffRow } from '../server/protocol/sign-off';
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
    token.onCancellationRequested(() => this.runs.cancel());
    for (const uri of new Set(leaves.map((leaf) => this.cases.get(leaf)!.uri))) {
      if (token.isCancellationRequested) break;
      const own = leaves.filter((leaf) => this.cases.get(leaf)!.uri === uri);
      const only = (key: 'spec' | 'corner'): string | undefined => {
        const [first, second] = new Set(own.map((leaf) => this.cases.get(leaf)![key]));
        return second === undefined ? first : undefined;
      };
      own.forEach((leaf) => run.started(leaf));
      const view = await this.runs.toItsEnd({
        uri,
        kind: 'signoff',
        spec: only('spec'),
        corner: only('corner'),
      });
      for (const leaf of own) report(run, leaf, this.cases.get(leaf)!, view);
    }
    run.end();
  }
}

function report(
  run: vscode.TestRun,
  item: vscode.TestItem,
  { spec, corner }: Case,
  view: RunView | undefined,
): void {
  if (view?.failure) return run.errored(item, new vscode.TestMessage(view.failure.message));
  const rows = view?.result?.kind === 'corners' ? view.result.rows : [];
  const row = rows.find((own) => own.spec === spec && own.corner === corner && own.status !== 'cancelled');
  if (row)
    run.appendOutput(`${describeCell(row)}: ${rateCell(row)}, ${verdictCell(row)}\r\n`, undefined, item);
  if (!row?.requirement) return run.skipped(item);
  const { verdict } = row.requirement;
  if (verdict === 'pass') run.passed(item);
  else run[verdict === 'fail' ? 'failed' : 'errored'](item, new vscode.TestMessage(describeRow(row)));
}

function describeRow(row: SignOffRow): string {
  const [heading, cells] = signOffCells([row]);
  const first = `${row.requirement!.verdict === 'fail' ? 'Fails' : 'Undecided'} at a rate of ${rateCell(row)}`;
  return [first, ...heading.map((name, i) => `${name}: ${cells[i]}`)].join('\n');
}
