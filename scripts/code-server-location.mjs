// Where install-code-server.mjs puts code-server, and where the end-to-end tests look for it.
import { homedir } from 'node:os';
import { join } from 'node:path';

const version = '4.100.3';
const cache = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
const folder = join(cache, 'sigmalens', `code-server-${version}`);

export const codeServer = {
  version,
  folder,
  entry: join(folder, 'node_modules/code-server/out/node/entry.js'),
  /** Written last, so that an interrupted installation does not pass for a whole one. */
  installedMarker: join(folder, 'installed'),
};
