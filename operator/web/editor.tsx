import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from '@codemirror/language';
import { linter, lintGutter, lintKeymap, type Diagnostic as Mark } from '@codemirror/lint';
import { EditorView, keymap, lineNumbers, showPanel } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Diagnostic } from '../../jcl/diagnostic.js';
import { call, submit } from './client.js';
import { Button } from './table.js';

const FIRST_DECK = '// JOB HELLO\n// EXEC IDCAMS\n  LISTCAT\n/*\n/&\n';
const RULER = Array.from({ length: 8 }, (_, tens) => `----+----${tens + 1}`).join('');

function token(stream: StringStream): string | null {
  if (stream.sol() && stream.match(/^(\* \$\$ *\w+|\/\/[^\s*]* +[A-Z]+(?=\s|$)|\/[*&+.]\S*)/i)) return 'keyword';
  if (stream.sol() && stream.match(/^(\/\/)?\*.*/)) return 'comment';
  if (stream.match(/^'[^']*'?/)) return 'string';
  if (stream.match(/^[A-Z]+(?=[=(])/i)) return 'propertyName';
  if (stream.match(/^&[\w@#$]+/)) return 'string';
  stream.match(/^\w+/) || stream.next();
  return null;
}

const colours = HighlightStyle.define([
  { tag: tags.keyword, color: 'var(--accent)', fontWeight: 'bold' },
  { tag: tags.comment, color: 'var(--quiet)' },
  { tag: tags.string, color: 'var(--good)' },
  { tag: tags.propertyName, color: 'var(--warning)' },
]);

const ruler = showPanel.of(() => ({
  top: true,
  dom: Object.assign(document.createElement('div'), { className: 'ruler', textContent: RULER }),
}));

export function Editor({ mayChange }: { mayChange: boolean }): VNode {
  const [holder, view] = [useRef<HTMLDivElement>(null), useRef<EditorView>(null)];
  const [found, setFound] = useState<Diagnostic[]>([]);
  const send = (): boolean => Boolean(submit(view.current?.state.doc.toString() ?? ''));
  const check = async ({ state: { doc } }: EditorView): Promise<Mark[]> => {
    sessionStorage.deck = doc.toString();
    const { diagnostics } = await call<{ diagnostics: Diagnostic[] }>('POST', 'check', doc.toString());
    setFound(diagnostics);
    return diagnostics
      .filter(({ file, line }) => file === 'deck' && line <= doc.lines)
      .map(({ line, column, severity, message }) => {
        const { from, to, text } = doc.line(line);
        const start = Math.min(from + column - 1, to);
        return { from: start, to: start + text.slice(start - from).search(/[ ,]|$/), severity, message };
      });
  };
  useEffect(() => {
    const keys = keymap.of([{ key: 'Mod-Enter', run: send }, ...defaultKeymap, ...historyKeymap, ...lintKeymap]);
    const label = EditorView.contentAttributes.of({ 'aria-label': 'Deck' });
    const extensions = [
      lineNumbers(),
      lintGutter(),
      history(),
      keys,
      label,
      ruler,
      StreamLanguage.define({ token }),
      syntaxHighlighting(colours),
      linter(check, { delay: 250 }),
    ];
    const editor = new EditorView({
      parent: holder.current as HTMLElement,
      doc: sessionStorage.deck ?? FIRST_DECK,
      extensions,
    });
    view.current = editor;
    editor.focus();
    return () => {
      sessionStorage.deck = editor.state.doc.toString();
      editor.destroy();
    };
  }, []);
  return (
    <>
      <div class="tools">
        {mayChange && <Button on={send}>Submit (Ctrl+Enter)</Button>}
        {mayChange && (
          <label>
            or submit a file{' '}
            <input type="file" onChange={({ currentTarget: { files } }) => files?.[0] && submit(files[0])} />
          </label>
        )}
      </div>
      <div class="editor" ref={holder} />
      <ul class="diagnostics" aria-label="Diagnostics">
        {found.map(({ file, line, column, severity, message }) => (
          <li key={`${file}${line}${message}`} class={severity === 'error' ? 'bad' : 'warning'}>
            {file}:{line}:{column} {message}
          </li>
        ))}
        {found.length === 0 && <li class="good">The deck has no error.</li>}
      </ul>
    </>
  );
}
