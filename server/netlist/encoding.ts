import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

/** Decodes a netlist as editors and LTspice save it. `plain` text is what ngspice itself can read. */
export function decode(bytes: Buffer): { text: string; plain: boolean } {
  const encoding = detectEncoding(bytes);
  const text = iconv.decode(bytes, encoding);
  if (text.includes('\0')) throw new Error('it is not a text file');
  const hasByteOrderMark = bytes[0] === 0xef;
  return { text, plain: encoding === 'utf8' && !hasByteOrderMark && !/\r(?!\n)|[μ\u00a0]/.test(text) };
}

function detectEncoding(bytes: Buffer): 'utf8' | 'utf16' | 'utf32' | 'windows1252' {
  // Netlists are mostly ASCII, so the wider encodings show as zero bytes, with or without a mark.
  const head = bytes.subarray(0, 4096);
  const zeros = head.reduce((count, byte) => count + (byte === 0 ? 1 : 0), 0);
  if (zeros > 0.6 * head.length) return 'utf32';
  if (zeros > 0.2 * head.length) return 'utf16';
  return isUtf8(bytes) ? 'utf8' : 'windows1252';
}
