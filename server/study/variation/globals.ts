// `*@global`: a random `.param` that is drawn once for the die. It becomes three lines at the netlist's end, so that
// plain ngspice reads the same circuit: the formula under another name, an alias that holds one draw of it, and a
// definition that takes the first one's place.
import { Annotation } from '../../annotations/annotation';
import { pathMatcher } from '../../annotations/glob';
import type { Circuit } from '../../netlist/circuit';
import type { Netlist } from '../../netlist/netlist';
import type { Problems } from '../../netlist/problems';
import { didYouMean } from '../../netlist/suggest';
import { becomesFunction, type Block } from '../../netlist/text/blocks';
import type { Statement } from '../../netlist/text/statements';
import { emptyScope } from '../../netlist/values/scope';
import { overruling } from '../overruled';
import type { Variable } from './variables';

const PREFIX = 'param:';
const SUFFIX = { formula: '_sigmalens_draw', held: '_sigmalens_die' };

export function linesForGlobals({ file, root, top }: Netlist, problems: Problems): Statement[] {
  const lines = new Map<string, Statement[]>();
  for (const statement of root.statements.filter(
    ({ kind, keyword }) => kind === 'annotation' && keyword === 'global',
  )) {
    const annotation = new Annotation(statement, emptyScope(file, problems));
    for (const name of problems.attempt(() => namesIn(annotation, top)) ?? []) {
      // As ngspice reads the body of a function, braces group nothing.
      const formula = top.parameters.get(name)!.token.text.replace(/[{}']/g, '').trim();
      const [draw, held] = [name + SUFFIX.formula, name + SUFFIX.held];
      const texts = [`.param ${draw}={${formula}}`, `.param ${held}=${draw}`, overruling(name, held)];
      lines.set(
        name,
        texts.map((text) => annotation.card(text)),
      );
    }
  }
  return [...lines.values()].flat();
}

/** What the added lines cannot reach is refused, since it would stay mismatch. */
export function checkGlobal(annotation: Annotation, { root }: Netlist, { instances }: Circuit): void {
  if (!root.statements.includes(annotation.statement))
    throw annotation.problem(
      'bad-annotation',
      '*@global has no effect in an included file. Move it to the netlist or its .sigma file.',
    );
  for (const pattern of annotation.tokens()) {
    const matches = pathMatcher(pattern.text);
    for (const { scope } of instances) {
      const own = [...scope.redrawnUses].find(([name, owner]) => owner.parent && matches(PREFIX + name));
      if (!own) continue;
      const message = `"${pattern.text}" matches "${own[0]}", which the subcircuit "${own[1].block.name}" draws for itself. Move that .param to the top level, or narrow the pattern.`;
      throw annotation.problem('unknown-target', message, pattern);
    }
  }
}

export function isOfGlobal(parameter: string): boolean {
  return Object.values(SUFFIX).some((suffix) => parameter.endsWith(suffix));
}

/** A global's variable has the name that the user knows. */
export function withGlobalNames(variables: Variable[]): Variable[] {
  return variables.map((variable) => ({ ...variable, name: variable.name.replace(SUFFIX.held, '') }));
}

/** The random parameters that the line matches. A plain one has one value already. */
function namesIn(annotation: Annotation, top: Block): string[] {
  const patterns = annotation.tokens();
  if (patterns.length === 0)
    throw annotation.problem(
      'unknown-target',
      'Name what the die has in common, as in "*@global param:width".',
    );
  const all = [...top.parameters.keys()].map((name) => PREFIX + name);
  const random = all.filter((name) => becomesFunction(top.parameters.get(name.slice(PREFIX.length))!));
  return patterns.flatMap((pattern) => {
    const matches = pathMatcher(pattern.text);
    if (random.some(matches)) return random.filter(matches).map((name) => name.slice(PREFIX.length));
    // A corner's section may hold it still.
    if (all.some(matches)) return [];
    const hint = pattern.text.startsWith(PREFIX)
      ? didYouMean(pattern.text, random)
      : ` Write "${PREFIX}${pattern.text}".`;
    const message = `No top-level .param matches "${pattern.text}".${hint || ' One that a subcircuit defines must move out of it first.'}`;
    throw annotation.problem('unknown-target', message, pattern);
  });
}
