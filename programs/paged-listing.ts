import type { StepContext } from './step-context.js';

/** SYSLST with a heading on every page. */
export class PagedListing {
  /** Repeated under the heading. */
  subtitle?: string;
  private pages = 0;
  private linesLeft = 0;

  constructor(
    private readonly context: StepContext,
    private readonly heading: (page: number) => string,
  ) {}

  newPage(): void {
    this.linesLeft = 0;
  }

  line(text = ''): void {
    if (this.linesLeft <= 0) {
      const top = [this.heading(++this.pages), '', ...(this.subtitle ? [this.subtitle, ''] : [])];
      for (const [index, each] of top.entries()) this.context.print(each, index === 0 ? '1' : ' ');
      this.linesLeft = this.context.environment.linesPerPage - top.length;
      if (text === '') return;
    }
    this.context.print(text);
    this.linesLeft--;
  }

  lines(texts: Iterable<string>): void {
    for (const text of texts) this.line(text);
  }
}
