import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../protocol/failure';
import type { CornerTable } from '../protocol/result';
import type { RunRequest } from '../protocol/run';
import { runEstimate } from './estimate';
import { lockFolder } from './lock';
import { prepare, sourcesOf, type Plan } from './prepare';
import { beginRecord } from './record';
import { worstFirst } from './result';
import type { Finished, RunHooks } from './session';
import { createRunFolder, FILES, openRun, writeJson } from './store';

const LEAST_SIMULATIONS_EACH = 20;

/** Estimates each spec at each corner. They share the budget; what one leaves goes to the rest. */
export async function runCorners(
  request: RunRequest,
  plan: Plan,
  hooks: RunHooks,
): Promise<Finished<CornerTable>> {
  const folder = createRunFolder(plan.study.file, plan.options.out);
  const unlock = lockFolder(folder);
  return fillTable(folder, request, plan, hooks).finally(unlock);
}

async function fillTable(
  folder: string,
  request: RunRequest,
  plan: Plan,
  hooks: RunHooks,
): Promise<Finished<CornerTable>> {
  const { maxSims } = plan.options;
  const sources = sourcesOf(request);
  // Every corner is read before any is simulated, so that a fault in the last is not found an hour in.
  const cells = plan.study.corners.flatMap(({ name: corner }) => {
    const atCorner = prepare(
      { ...request, options: { ...plan.options, corner, resume: false } },
      sources,
      plan.edition,
    );
    return atCorner.specs.map((spec) => ({ corner, spec, atCorner }));
  });
  if (maxSims < LEAST_SIMULATIONS_EACH * cells.length) {
    throw new InputError(
      `--max-sims is shared by ${cells.length} estimates, so it must be at least ${LEAST_SIMULATIONS_EACH * cells.length}, got ${maxSims}.`,
    );
  }
  const files = Object.fromEntries(cells.flatMap(({ atCorner }) => Object.entries(atCorner.files)));
  beginRecord(folder, { ...plan, files }, 'corners');
  const table: CornerTable = {
    format: 1,
    kind: 'corners',
    netlist: plan.study.file,
    rows: [],
    simulations: 0,
    status: 'done',
  };
  const noticed = new Set<string>();
  let spent = 0;

  for (const [index, { corner, spec, atCorner }] of cells.entries()) {
    const run = `${index + 1}-${corner}-${spec.name}`.replace(/[^\w-]/g, '_');
    const options = {
      ...atCorner.options,
      spec: spec.name,
      out: join(folder, run),
      maxSims: Math.floor((maxSims - spent) / (cells.length - index)),
    };
    const resumed =
      plan.resumed && existsSync(join(options.out, FILES.record)) ? openRun(options.out) : undefined;
    const finished = await runEstimate(
      { ...atCorner, options, resumed, specs: [spec], subjects: [spec] },
      {
        signal: hooks.signal,
        onNotice: (notice) => noticed.size < noticed.add(notice.message).size && hooks.onNotice?.(notice),
        onProgress: ({ phase, simulations }) =>
          hooks.onProgress?.({
            phase: `${spec.name} at ${corner}: ${phase}`,
            simulations: spent + simulations,
            maxSimulations: maxSims,
          }),
      },
    );
    const { result } = finished;
    if (finished.folder) table.rows.push({ ...result, corner, run });
    table.simulations += result.simulations;
    spent += result.simulations + result.guidance.simulations;
    if (hooks.signal?.aborted) break;
  }
  if (hooks.signal?.aborted) table.status = 'cancelled';
  table.rows.sort(worstFirst);
  writeJson(folder, FILES.result, table);
  return { result: table, folder };
}
