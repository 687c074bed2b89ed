// A COBOL program's storage has Latin-1 where the files have the system's code page.

import { ifPossible } from '../../host/errors.js';
import type { CodePage } from '../../records/code-page.js';

const HIGH_VALUE = 0xff;

export class Characters {
  readonly toProgram = new Uint8Array(256);
  /** Also the order in which a program's characters compare. */
  readonly toSystem = new Uint8Array(256);

  /** Every byte has a twin of its own, so that nothing is lost, and HIGH-VALUE is X'FF' on both sides. */
  constructor(readonly page: CodePage) {
    const twins = [...page.decode(Uint8Array.from({ length: 256 }, (_, byte) => byte))].map((character, byte) => {
      const code = character.charCodeAt(0);
      return byte === HIGH_VALUE ? byte : code < HIGH_VALUE ? code : undefined;
    });
    const spare = [...twins.keys()].filter((code) => !twins.includes(code));
    for (const [byte, twin = spare.pop() as number] of twins.entries()) {
      this.toProgram[byte] = twin;
      this.toSystem[twin] = byte;
    }
  }

  encode(text: string): Buffer {
    return Buffer.from(this.page.encode(text).map((byte) => this.toProgram[byte]));
  }

  decode(bytes: Uint8Array): string {
    return this.page.decode(Uint8Array.from(bytes, (byte) => this.toSystem[byte]));
  }

  /** Source text, a character a byte. What the code page lacks becomes a question mark. */
  ofSource(text: string): string {
    return text.replace(/[^\0-\x7f]/gu, (character) => {
      let encoded = '?';
      ifPossible(() => {
        encoded = this.encode(character).toString('latin1');
      });
      return encoded;
    });
  }
}
