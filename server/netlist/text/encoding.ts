import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

/** Decodes a netlist as editors and LTspice save it. */
export function decode(bytes: Buffer): string {
  const text = iconv.decode(bytes, detectEncoding(bytes));
  if (text.includes('\0')) throw new Error('it is not a text file');
  return text;
}

function detectEncoding(bytes: Buffer): 'utf8' | 'utf16' | 'utf32' | 'windows1252' {
  // Netlists are mostly ASCII, so the wider encodings show as zero bytes, with or without a mark.
  const head = bytes.subarray(0, 4096);
  const zeros = head.reduce((count, byte) => count + (byte === 0 ? 1 : 0), 0);
  if (zeros > 0.6 * head.length) return 'utf32';
  if (zeros > 0.2 * head.length) return 'utf16';
  return isUtf8(bytes) ? 'utf8' : 'windows1252';
}
