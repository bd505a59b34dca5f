import { Sources } from '../netlist/sources';
import { didYouMean } from '../netlist/suggest';
import { isError } from '../protocol/diagnostic';
import { InputError } from '../protocol/failure';
import type { RunOptions, RunRequest } from '../protocol/run';
import { loadStudy } from '../study/load';
import { DEFAULT_OPTIONS } from '../study/options';
import type { Spec } from '../study/specs';
import type { Design, Study } from '../study/study';

/** A request with its netlist read and its options settled. */
export interface Plan {
  study: Study;
  design: Design;
  options: RunOptions;
  /** A sample fails when any of these does. */
  specs: Spec[];
}

export function prepare(request: RunRequest): Plan {
  const unsaved = new Map(Object.entries(request.unsaved ?? {}));
  const study = loadStudy(request.file, new Sources((file) => unsaved.get(file)), request.options);
  if (!study.design || study.diagnostics.some(isError)) throw new InputError(study.diagnostics);
  const given = Object.entries(request.options).filter(([, value]) => value !== undefined);
  const options: RunOptions = { ...DEFAULT_OPTIONS, ...study.defaults, ...Object.fromEntries(given) };
  return { study, design: study.design, options, specs: chooseSpecs(study, options.spec) };
}

function chooseSpecs({ specs }: Study, name: string | undefined): Spec[] {
  const chosen = specs.filter((spec) => spec.name === name);
  if (chosen.length > 0) return chosen;
  if (name === undefined || name === 'any') return specs;
  const names = specs.map((spec) => spec.name);
  throw new InputError(
    `No spec is named "${name}".${didYouMean(name, names)} The netlist has: ${names.join(', ')}.`,
  );
}
