import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import typescript from 'typescript-eslint';
import { noImportCircles } from './scripts/no-import-circles.mjs';

// What each part of the server may import of the others. Data flows one way, so this has no cycle.
const mayImport = {
  protocol: [],
  stats: [],
  system: [],
  netlist: ['protocol'],
  annotations: ['protocol', 'netlist'],
  geometry: ['protocol', 'netlist', 'annotations'],
  extraction: ['protocol', 'system', 'stats', 'geometry'],
  study: ['protocol', 'stats', 'netlist', 'annotations', 'geometry'],
  simulator: ['protocol', 'system', 'netlist', 'study'],
  estimators: ['protocol', 'stats'],
  insight: ['protocol', 'stats', 'estimators'],
  sizing: ['protocol', 'stats', 'estimators'],
  runs: [
    'protocol',
    'system',
    'stats',
    'netlist',
    'study',
    'simulator',
    'estimators',
    'insight',
    'sizing',
    'geometry',
    'extraction',
  ],
  library: ['protocol', 'stats', 'estimators', 'insight', 'sizing'],
  cli: ['protocol', 'netlist', 'geometry', 'extraction', 'study', 'runs'],
  lsp: ['protocol', 'system', 'netlist', 'annotations', 'geometry', 'study', 'runs'],
};

const vscodeApi = { regex: '^vscode(-languageclient.*)?$', message: 'Only extension/ imports vscode.' };
const lspApi = { regex: '^vscode-languageserver', message: 'Only server/lsp/ knows LSP.' };
const serverInternals = { regex: '/server/(?!protocol/)', message: 'Clients see only server/protocol/.' };
const shortcuts = { regex: '/shortcuts/', message: 'Shortcuts are built on scripts, not the reverse.' };

function boundary(folder, patterns) {
  return { files: [`${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

function serverPatterns(part) {
  const allowed = mayImport[part];
  const forbidden = Object.keys(mayImport).filter((other) => other !== part && !allowed.includes(other));
  const layers = {
    regex: `^(\\.\\./)+(${[...forbidden, 'extension', 'webview'].join('|')})/`,
    message: `server/${part}/ may import only: ${allowed.join(', ') || 'nothing of ours'}.`,
  };
  return part === 'lsp' ? [vscodeApi, layers] : [vscodeApi, lspApi, layers];
}

export default defineConfig(
  globalIgnores(['dist', 'test-results']),
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['{server,extension,webview}/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { 'no-import-circles': noImportCircles } } },
    rules: {
      'local/no-import-circles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['**/*.mjs'], languageOptions: { globals: { process: 'readonly', console: 'readonly' } } },
  Object.keys(mayImport).map((part) => boundary(`server/${part}`, serverPatterns(part))),
  boundary('server/simulator/scripts', [...serverPatterns('simulator'), shortcuts]),
  boundary('extension', [lspApi, serverInternals]),
  boundary('webview', [vscodeApi, lspApi, serverInternals]),
);
