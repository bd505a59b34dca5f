// Reads a long netlist whole in a thread of its own, once typing pauses. Its word on the netlist is the last.
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Diagnostic } from '../../protocol/diagnostic';
import { bundleFolder } from '../../system/bundle';

export interface ReadingOrder {
  file: string;
  /** The open documents, by path. */
  texts: Record<string, string>;
}

const PAUSE_MS = 400;

/** Returns the way to call it off. */
export function readInBackground(
  order: () => ReadingOrder,
  receive: (diagnostics: Diagnostic[]) => void,
): () => void {
  let worker: Worker | undefined;
  const timer = setTimeout(() => {
    worker = new Worker(join(bundleFolder(), 'reading-worker.js'), { workerData: order() });
    // If it fails, as for lack of memory, the excerpt's diagnostics stand.
    worker
      .on('message', receive)
      .on('error', () => undefined)
      .unref();
  }, PAUSE_MS).unref();
  return () => {
    clearTimeout(timer);
    void worker?.off('message', receive).terminate();
  };
}
