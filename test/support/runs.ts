import { run } from '../../server/runs/run';
import { newFolder } from './netlists';

/** An estimate until its verdict, in this process, which spares the start of another. */
export async function judgeFile(file: string, options = {}, hooks = {}) {
  const given = { until: 'verdict', guidance: false, jobs: 1, out: newFolder(), ...options };
  const { result } = await run({ file, options: given } as Parameters<typeof run>[0], hooks);
  return result as Extract<typeof result, { kind: 'estimate' }>;
}

export const doubtsOf = ({ warnings }) => warnings.filter(({ withholdsVerdict }) => withholdsVerdict);
