import { basename } from 'node:path';
import * as vscode from 'vscode';
import { OPEN_RUN_COMMAND, type RunSummary } from '../server/protocol/messages';
import { startTime, type PastRuns } from './past-runs';

interface NetlistNode {
  netlist: string;
  runs: RunSummary[];
}
type Node = NetlistNode | RunSummary;

const KIND_ICONS = { estimate: 'graph-line', distribution: 'graph', corners: 'table', sizing: 'settings' };
const VERDICT_ICONS = {
  pass: new vscode.ThemeIcon('pass', new vscode.ThemeColor('charts.green')),
  fail: new vscode.ThemeIcon('error', new vscode.ThemeColor('charts.red')),
  undecided: new vscode.ThemeIcon('question', new vscode.ThemeColor('editorWarning.foreground')),
};

/** The sidebar: past runs under their netlists, the newest first. */
export class RunTree implements vscode.TreeDataProvider<Node>, vscode.Disposable {
  readonly onDidChangeTreeData: vscode.Event<void>;
  private readonly view: vscode.TreeView<Node>;

  constructor(private readonly pastRuns: PastRuns) {
    this.onDidChangeTreeData = pastRuns.onDidChange;
    this.view = vscode.window.createTreeView('sigmalens.runs', {
      treeDataProvider: this,
      canSelectMany: true,
    });
  }

  async getChildren(parent?: Node): Promise<Node[]> {
    if (parent) return 'runs' in parent ? parent.runs : [];
    const runs = await this.pastRuns.list();
    return [...new Set(runs.map(({ netlist }) => netlist))].map((netlist) => ({
      netlist,
      runs: runs.filter((run) => run.netlist === netlist),
    }));
  }

  getTreeItem(node: Node): vscode.TreeItem {
    if ('runs' in node) {
      const collapsibleState = vscode.TreeItemCollapsibleState.Expanded;
      return { id: node.netlist, label: basename(node.netlist), tooltip: node.netlist, collapsibleState };
    }
    const { folder, subject, name, stale, isRunning } = node;
    const outcome = isRunning ? 'running' : (node.outcome ?? 'unfinished');
    const description = `${name ? `${subject} · ` : ''}${stale ? 'stale · ' : ''}${outcome} · ${startTime(node)}`;
    return {
      id: folder,
      label: name ?? subject,
      description,
      tooltip: `${name ?? subject}: ${description}\n${folder}`,
      iconPath: iconOf(node),
      contextValue: isRunning ? undefined : node.outcome ? 'finished' : 'unfinished',
      command: { title: 'Open Run', command: OPEN_RUN_COMMAND, arguments: [folder] },
    };
  }

  dispose(): void {
    this.view.dispose();
  }
}

/** A stale run loses its colour: its verdict is about another circuit. */
function iconOf({ kind, verdict, stale, isRunning }: RunSummary): vscode.ThemeIcon {
  if (isRunning) return new vscode.ThemeIcon('sync~spin');
  if (stale) return new vscode.ThemeIcon('history');
  return verdict ? VERDICT_ICONS[verdict] : new vscode.ThemeIcon(KIND_ICONS[kind]);
}
