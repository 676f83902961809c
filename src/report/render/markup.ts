import { printable } from '../../text/format.js';

/** Any text, made safe between tags and inside quotes, in HTML and in XML. */
export function escaped(text: string): string {
  return printable(text)
    .replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd');
}
