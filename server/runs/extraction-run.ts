// An extraction for the editor, told as the events of a run.
import { availableParallelism } from 'node:os';
import { extract } from '../extraction/extract';
import { subcircuit } from '../extraction/subcircuit';
import type { Geometry } from '../geometry/geometry';
import { readGeometry } from '../geometry/read';
import { boxOf, minus } from '../geometry/shapes';
import { Sources } from '../netlist/text/sources';
import { LAYOUT_STEPS, type Layout } from '../protocol/layout';
import type { ExtractionRequest, RunEvent } from '../protocol/run';

/** More would make messages of many megabytes, and panels smaller than a pixel. */
const MOST_DRAWN_PANELS = 150_000;

/** Returns the last event. */
export async function runExtraction(
  { file, unsaved, options }: ExtractionRequest,
  signal: AbortSignal,
  onEvent: (event: RunEvent) => void,
): Promise<RunEvent> {
  const geometry = readGeometry(file, new Sources((path) => unsaved?.[path]));
  // Also if it has errors: a drawing shows where conductors touch.
  if (geometry.panels.length > 0) onEvent({ type: 'layout', layout: layoutOf(geometry) });
  try {
    const extraction = await extract(geometry, {
      order: 2,
      jobs: options.jobs ?? availableParallelism(),
      signal,
      onProgress: (phase) =>
        onEvent({ type: 'progress', progress: { phase, simulations: 0, maxSimulations: 0 } }),
    });
    return { type: 'extraction', extraction, subcircuit: `${subcircuit(extraction).join('\n')}\n` };
  } catch (error) {
    if (signal.aborted) return { type: 'extraction' };
    throw error;
  }
}

function layoutOf({ conductors, panels }: Geometry): Layout {
  const { low, high } = boxOf(panels);
  const size = minus(high, low);
  const inSteps = (coordinate: number, i: number): number =>
    Math.round((LAYOUT_STEPS * (coordinate - low[i % 3])) / (size[i % 3] || 1));
  const drawn = panels.length > MOST_DRAWN_PANELS ? [] : panels;
  return {
    conductors,
    size,
    panels: drawn.map(({ conductor, corners }) => [conductor, ...corners.map(inSteps)]),
  };
}
