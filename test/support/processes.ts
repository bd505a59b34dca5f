import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import type { Component } from './components';

export const procfs: Component = { name: "Linux's /proc", present: process.platform === 'linux' };

function statusOf(pid: number) {
  try {
    const [, name, state, parent] = /^\d+ \((.*)\) (\S) (\d+)/.exec(
      readFileSync(`/proc/${pid}/stat`, 'utf8'),
    );
    return { pid, name, state, parent: Number(parent) };
  } catch {
    return undefined;
  }
}

export const isAlive = (pid: number) => (statusOf(pid)?.state ?? 'Z') !== 'Z';

/** The living children of a process that have this name. */
export function childrenOf(parent: number, name: string) {
  const all = readdirSync('/proc')
    .filter((entry) => /^\d+$/.test(entry))
    .map((pid) => statusOf(Number(pid)));
  return all
    .filter((status) => status?.parent === parent && status.name === name && status.state !== 'Z')
    .map(({ pid }) => pid);
}

/** Waits until `read` gives what is expected. The limit only catches a hang. */
export async function until(read: () => unknown, expected: unknown = true) {
  await vi.waitFor(async () => expect(await read()).toEqual(expected), { timeout: 120_000, interval: 10 });
}

export const journalSize = (out: string) =>
  statSync(join(out, 'samples.bin'), { throwIfNoEntry: false })?.size ?? 0;

/** Waits until a run has journalled more than it has now. */
export async function progressIn(out: string, bytes = 1000) {
  const before = journalSize(out);
  await until(() => journalSize(out) > before + bytes);
}
