import type { Diagnostic } from 'vscode-languageserver';

/** Long enough for a burst of keystrokes to cost one reading, short enough not to be felt. */
const DEBOUNCE_MS = 20;

/** Sends diagnostics once typing pauses, and withdraws those of files that no longer have any. */
export class DiagnosticPublisher {
  private timer: NodeJS.Timeout | undefined;
  /** The URIs that were last published. */
  private published: string[] = [];

  constructor(
    private readonly collect: () => Map<string, Diagnostic[]>,
    private readonly send: (uri: string, diagnostics: Diagnostic[]) => void,
  ) {}

  schedule(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.publish(), DEBOUNCE_MS);
  }

  private publish(): void {
    const byUri = this.collect();
    for (const uri of this.published) if (!byUri.has(uri)) this.send(uri, []);
    for (const [uri, diagnostics] of byUri) this.send(uri, diagnostics);
    this.published = [...byUri.keys()];
  }
}
