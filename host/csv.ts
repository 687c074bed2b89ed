/** Text that a spreadsheet would take for a formula gets a quote mark before it. */
export function csvRow(cells: unknown[]): string {
  const cell = (value: unknown): string => {
    const text = typeof value === 'string' ? value.replace(/^[=+@-]/, "'$&") : String(value ?? '');
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return cells.map(cell).join();
}
