import { basename, resolve } from 'node:path';

/** The folder of the built scripts, also when this file is run from source. */
export function bundleFolder(): string {
  return basename(__dirname) === 'system' ? resolve(__dirname, '../../dist') : __dirname;
}
