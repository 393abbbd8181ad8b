import { isUtf8 } from 'node:buffer';
import { InputError, noteWithAdvice } from '@epistream/model';
import { quote } from '../wording';
import { checkExpandedSize, type Chunks, type Content } from './content';

const LEAST_ODD_NAMES = 5;

const BYTE_ORDER_MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

/** UTF-16 with no mark still shows itself, since every other byte of a header is zero. */
function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 8);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  if (/^((?!00)..00){4}$/.test(start)) return 'utf-16le';
  return /^(00(?!00)..){4}$/.test(start) ? 'utf-16be' : undefined;
}

async function* transcode(chunks: Chunks, encoding: string): Chunks {
  const { default: iconv } = await import('iconv-lite');
  const unknown = new InputError(`option encoding must name one such as windows-1252, not ${quote(encoding)}`);
  if (!iconv.encodingExists(encoding)) throw unknown;
  const decoder = iconv.getDecoder(encoding);
  let size = 0;
  for await (const chunk of chunks) {
    const bytes = Buffer.from(decoder.write(chunk));
    checkExpandedSize((size += bytes.length));
    yield bytes;
  }
  yield Buffer.from(decoder.end() ?? '');
}

/** The encoding of a text that is neither UTF-8 nor Western European. One odd name among others decides nothing. */
async function foreignEncoding(head: Buffer): Promise<string | undefined> {
  const whole = head.subarray(0, head.lastIndexOf('\n') + 1);
  if (isUtf8(whole)) return undefined;
  const fields = [...new Set(whole.toString('latin1').split(/[,;\t\r\n"]/))].filter((field) =>
    /[\x80-\xff]/.test(field),
  );
  const odd = fields
    .map((field) => Buffer.from(field, 'latin1'))
    .filter((bytes) => !isUtf8(bytes) && !isWestern(decodeWindows1252(bytes)));
  if (odd.length < LEAST_ODD_NAMES || odd.length <= fields.length / 2) return undefined;
  const { analyse } = await import('chardet');
  const [best] = analyse(Buffer.concat(odd.flatMap((bytes) => [bytes, Buffer.from(' ')])));
  return best && /^(Shift_JIS|EUC-|GB|Big5|windows-125[1356]|KOI8)/.test(best.name) ? best.name : undefined;
}

/** The content as UTF-8. What the file says of itself wins over `named`, the user's choice, and that over a guess. */
export async function decoded(content: Content, head: Buffer, named: string | undefined): Promise<Content> {
  const marked = markedEncoding(head);
  const guessed = (marked ?? named) ? undefined : await foreignEncoding(head);
  const source = marked ?? named ?? guessed;
  if (source === undefined || marked === 'utf-8') return content;
  const text = `the file is not UTF-8 and was read as ${source}`;
  const advice = '; if its names look wrong, pass --encoding';
  const notes = guessed ? [noteWithAdvice('encoding-guessed', { encoding: guessed }, text, advice)] : [];
  return { ...content, notes, chunks: (onProgress) => transcode(content.chunks(onProgress), source) };
}

/** Bytes 0x80 to 0x9f, the only ones in which Windows-1252 differs from Latin-1. */
const WINDOWS_1252 = '€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ';
/** Other code pages come out as symbols, as runs of accents, or as capitals in the middle of a word. */
const UNLIKE_WESTERN = /[^\t-~À-ÖØ-öø-ÿŠŒŽšœžŸ\xa0‘’“”–—°ºª]|[À-ž]{3}|[a-z][À-ÞŠŒŽŸ]|[A-Z][À-ÞŠŒŽŸ][a-z]/;

const UTF8_OR_SPECIAL = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\x80-\x9f]/g;

/** Whatever is still UTF-8 stays so, since a file may have been edited on two systems. */
export function decodeWindows1252(bytes: Buffer): string {
  return bytes
    .toString('latin1')
    .replace(UTF8_OR_SPECIAL, (match) =>
      match.length > 1 ? Buffer.from(match, 'latin1').toString() : WINDOWS_1252[match.charCodeAt(0) - 0x80]!,
    );
}

function isWestern(text: string): boolean {
  const isAllAccents = /[À-ž]/.test(text) && !/[a-z]/i.test(text);
  return !UNLIKE_WESTERN.test(text) && !isAllAccents;
}
