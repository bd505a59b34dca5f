import type { Sources } from '../../netlist/text/sources';
import type { Diagnostic } from '../../protocol/diagnostic';
import { loadStudy } from '../../study/load';
import type { OpenNetlist } from '../documents/open-netlist';
import { readInBackground } from './background-reading';
import { Excerpt } from './excerpt';

export type Reading = Pick<OpenNetlist, 'study' | 'isExcerpt'>;

/** Reads one netlist again and again as it is edited: whole if it is short, and else by an excerpt. */
export class Reader {
  private excerpt?: Excerpt;
  private callOff?: () => void;

  constructor(
    private readonly file: string,
    private readonly sources: Sources,
    private readonly openTexts: () => Record<string, string>,
  ) {}

  whole(): Reading {
    this.stop();
    const study = loadStudy(this.file, this.sources);
    this.excerpt = Excerpt.of(study, this.sources);
    return { study, isExcerpt: false };
  }

  /** After an excerpt, `correct` is given the diagnostics of the whole, unless `stop` comes first. */
  quick(correct: (diagnostics: Diagnostic[]) => void): Reading {
    const { file, excerpt } = this;
    const study = excerpt?.read();
    if (!study) return this.whole();
    this.stop();
    this.callOff = readInBackground(
      () => ({ file, texts: this.openTexts() }),
      (diagnostics) => {
        excerpt!.showPlacesOf(diagnostics);
        correct(diagnostics);
      },
    );
    return { study, isExcerpt: true };
  }

  stop(): void {
    this.callOff?.();
  }
}
