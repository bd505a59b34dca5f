import { findSubcircuit, leadingWords, type Block } from './blocks';
import { LIMITS } from './limits';
import { LimitExceeded } from './problems';
import { placeOf, type Statement } from './statements';

/** Counts what the lines outside any `.if` expand to, without expanding them, so that a runaway is refused at once. */
export function refuseRunawayExpansion(top: Block): void {
  const sizes = new Map<Block, number>();
  const sizeOf = (block: Block, depth: number): number => {
    // A cycle counts as nothing here; flattening reports it.
    if (sizes.has(block) || depth > LIMITS.subcircuitDepth) return sizes.get(block) ?? 0;
    sizes.set(block, 0);
    let size = 0;
    for (const { statement, branch } of block.items) {
      if (branch || statement.kind !== 'card' || statement.keyword[0] === '.') continue;
      const inner =
        statement.keyword[0] === 'x' && findSubcircuit(leadingWords(statement).at(-1)?.text ?? '', block);
      size += 1 + (inner ? sizeOf(inner, depth + 1) : 0);
      if (block === top && size > LIMITS.instances) throw tooManyInstances(statement);
    }
    sizes.set(block, size);
    return size;
  };
  sizeOf(top, 0);
}

export function tooManyInstances(statement: Statement): LimitExceeded {
  const message = `The circuit expands to more than ${LIMITS.instances} devices and instances. Simulate a part of it.`;
  return new LimitExceeded(placeOf(statement), 'too-large', message);
}
