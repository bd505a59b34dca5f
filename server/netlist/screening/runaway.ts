import { assignmentsOf, findSubcircuit, leadingWords, type Block, type Item } from '../text/blocks';
import { LIMITS } from './limits';
import { LimitExceeded, Problems } from '../problems';
import { Scope, type ScopeContext } from '../values/scope';
import { placeOf, type Statement } from '../text/statements';
import { evaluate } from '../values/value';

/** Counts what the circuit expands to, without expanding it, so that a runaway is refused at once. */
export function refuseRunawayExpansion(top: Block, context: ScopeContext): void {
  if (mostInstances(top, new Map(), 0) <= LIMITS.instances) return;
  // Flattening reports what is wrong with a line.
  const problems = new Problems();
  const quiet = Object.assign(Object.create(context) as ScopeContext, {
    problems,
    varyingConditions: [],
    doubt: () => undefined,
  });
  const sizes = new Map<Block, Map<string, number>>();

  const sizeOf = (scope: Scope, depth: number): number => {
    const items = partsOf(scope.block).filter(({ branch }) => problems.attempt(() => scope.isActive(branch)));
    const values = [...scope.block.parameters.keys()].map((name) =>
      problems.attempt(() => evaluate(scope.parameter(name)!)),
    );
    // Instances with the same values and the same branches are taken to expand alike.
    const key = [...values, ...items.map(({ statement }) => statement.line)].join();
    const known = sizes.get(scope.block) ?? new Map<string, number>();
    sizes.set(scope.block, known);
    if (known.has(key) || depth > LIMITS.subcircuitDepth) return known.get(key) ?? 0;
    known.set(key, 0);
    let size = 0;
    for (const { statement } of items) {
      const inner = subcircuitOf(statement, scope.block);
      const instance =
        inner && new Scope(inner, statement.keyword, scope.place, quiet, scope, assignmentsOf(statement));
      size += 1 + (instance ? sizeOf(instance, depth + 1) : 0);
      if (size > LIMITS.instances && depth === 0) throw tooManyInstances(statement);
      if (size > LIMITS.instances) break;
    }
    known.set(key, size);
    return size;
  };
  sizeOf(new Scope(top, '', { file: '', line: 1 }, quiet), 0);
}

export function tooManyInstances(statement: Statement): LimitExceeded {
  const message = `The circuit expands to more than ${LIMITS.instances} devices and instances. Simulate a part of it.`;
  return new LimitExceeded(placeOf(statement), 'too-large', message);
}

/** As if every branch of every `.if` were taken. A cycle counts as nothing here; flattening reports it. */
function mostInstances(block: Block, sizes: Map<Block, number>, depth: number): number {
  if (sizes.has(block) || depth > LIMITS.subcircuitDepth) return sizes.get(block) ?? 0;
  sizes.set(block, 0);
  let size = 0;
  for (const { statement } of partsOf(block)) {
    const inner = subcircuitOf(statement, block);
    size += 1 + (inner ? mostInstances(inner, sizes, depth + 1) : 0);
  }
  sizes.set(block, size);
  return size;
}

function partsOf({ items }: Block): Item[] {
  return items.filter(({ statement }) => statement.kind === 'card' && statement.keyword[0] !== '.');
}

function subcircuitOf(statement: Statement, block: Block): Block | undefined {
  if (statement.keyword[0] !== 'x') return undefined;
  return findSubcircuit(leadingWords(statement).at(-1)?.text ?? '', block);
}
