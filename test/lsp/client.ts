import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import type { CodeLens, Diagnostic, PublishDiagnosticsParams } from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import type { Estimate } from '../../server/protocol/estimate';
import {
  isEnd,
  type ClientNotifications,
  type ClientRequests,
  type RunTarget,
  type ServerNotifications,
} from '../../server/protocol/messages';
import type { RunEvent } from '../../server/protocol/run';
import { root } from '../support/components';
import { startServer } from './server';

type StartRun = ClientNotifications['sigmalens/startRun'];

/** Retries an assertion until it holds. The limit only catches a hang. */
export function eventually<T>(assertion: () => T | Promise<T>): Promise<T> {
  return vi.waitFor(assertion, { timeout: 120_000, interval: 20 });
}

/** The built language server over a real connection, in a new folder that holds `files`. */
export async function connect(files: Record<string, string> = {}, workspaceTrusted = true) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'sigmalens lsp ')));
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  const uri = (name: string) =>
    name.startsWith('untitled:') ? name : URI.file(join(folder, name)).toString();
  for (const [name, text] of Object.entries(files)) write(name, text);

  const { connection, stop } = startServer(root);
  onTestFinished(async () => {
    await stop();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });

  const published = new Map<string, Diagnostic[]>();
  const runs: RunEvent[][] = [];
  connection.onNotification('textDocument/publishDiagnostics', (params: PublishDiagnosticsParams) => {
    published.set(params.uri, params.diagnostics);
  });
  connection.onNotification(
    'sigmalens/runEvent',
    ({ runId, event }: ServerNotifications['sigmalens/runEvent']) => {
      runs[runId].push(event);
    },
  );
  let refreshes = 0;
  connection.onRequest('workspace/codeLens/refresh', () => void refreshes++);
  await connection.sendRequest('initialize', {
    processId: process.pid,
    capabilities: { workspace: { codeLens: { refreshSupport: true } } },
    workspaceFolders: [{ uri: uri(''), name: 'test' }],
    initializationOptions: { workspaceTrusted },
  });
  await connection.sendNotification('initialized', {});

  const send = (method: string, params: object) => void connection.sendNotification(method, params);
  let version = 1;
  return {
    folder,
    uri,
    send,
    /** A `textDocument/` request about a file. */
    request: <Result>(method: string, name: string, params: object = {}) =>
      connection.sendRequest<Result>(`textDocument/${method}`, {
        textDocument: { uri: uri(name) },
        ...params,
      }),
    ask: <M extends keyof ClientRequests>(method: M, params: ClientRequests[M]['params']) =>
      connection.sendRequest<ClientRequests[M]['result']>(method, params),
    /** How often the server has asked for lenses to be fetched again. */
    refreshes: () => refreshes,
    write(name: string, text: string) {
      write(name, text);
      send('workspace/didChangeWatchedFiles', { changes: [{ uri: uri(name), type: 2 }] });
    },
    open(name: string, text = files[name], languageId = 'spice') {
      send('textDocument/didOpen', { textDocument: { uri: uri(name), languageId, version, text } });
    },
    edit(name: string, text: string) {
      const textDocument = { uri: uri(name), version: ++version };
      send('textDocument/didChange', { textDocument, contentChanges: [{ text }] });
    },
    close: (name: string) => send('textDocument/didClose', { textDocument: { uri: uri(name) } }),
    lenses: (name: string) =>
      connection.sendRequest<CodeLens[]>('textDocument/codeLens', { textDocument: { uri: uri(name) } }),
    diagnostics: (name: string) => published.get(uri(name)),
    /** The lines with errors, counted from 1; undefined until something is published for the file. */
    errorLines: (name: string) =>
      published
        .get(uri(name))
        ?.flatMap(({ severity, range }) => (severity === 1 ? [range.start.line + 1] : [])),
    run(
      name: string,
      { options = {}, ...target }: Partial<Omit<RunTarget, 'options'> & Pick<StartRun, 'options'>> = {},
    ) {
      const events: RunEvent[] = [];
      const runId = runs.push(events) - 1;
      send('sigmalens/startRun', {
        runId,
        target: { uri: uri(name), ...target },
        options,
      } satisfies StartRun);
      return {
        events,
        cancel: () => send('sigmalens/cancelRun', { runId }),
        result: async () => (await ending(events, 'result')).result as Estimate,
        nominal: async () => (await ending(events, 'nominal')).nominal,
        extraction: () => ending(events, 'extraction'),
        folder: async () => (await ending(events, 'result')).folder!,
        failure: async () => (await ending(events, 'failure')).failure,
      };
    },
  };
}

async function ending<Type extends 'result' | 'nominal' | 'extraction' | 'failure'>(
  events: RunEvent[],
  type: Type,
) {
  const last = await eventually(() => {
    const event = events.at(-1);
    if (!event || !isEnd(event)) throw new Error('The run has not ended.');
    return event;
  });
  if (last.type !== type) throw new Error(`Expected a ${type}, got ${JSON.stringify(last)}`);
  return last as Extract<RunEvent, { type: Type }>;
}
