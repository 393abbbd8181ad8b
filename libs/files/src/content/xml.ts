import { StringDecoder } from 'node:string_decoder';
import { FileError, LIMITS } from '@epistream/model';
import { SaxesParser } from 'saxes';
import { mebibytes } from '../wording';
import { type Chunks, DamagedError } from './content';

const DEEPEST_NESTING = 64;

/** Elements are named without their namespace prefix. */
export interface XmlVisitor {
  open?(name: string, attributes: Readonly<Record<string, string>>): void;
  text?(text: string): void;
  close?(name: string): void;
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Walks a workbook's part in bounded memory, and pauses after each chunk. */
export async function* walkXml(chunks: Chunks, visitor: XmlVisitor): AsyncGenerator<void, void> {
  const parser = new SaxesParser({ position: false, xmlns: false });
  const decoder = new StringDecoder('utf8');
  let depth = 0;
  let bytesSinceTag = 0;
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > DEEPEST_NESTING) throw new DamagedError('workbook', 'its XML is nested too deeply');
    bytesSinceTag = 0;
    visitor.open?.(localName(name), attributes);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    visitor.close?.(localName(name));
  });
  parser.on('text', (text) => visitor.text?.(text));
  parser.on('cdata', (text) => visitor.text?.(text));
  parser.on('error', (error) => {
    throw new DamagedError('workbook', error.message.slice(0, 100));
  });
  for await (const chunk of chunks) {
    parser.write(decoder.write(chunk));
    if (bytesSinceTag > LIMITS.lineBytes) {
      throw new FileError(`a cell of the workbook is longer than the limit of ${mebibytes(LIMITS.lineBytes)}`);
    }
    bytesSinceTag += chunk.length;
    yield;
  }
  parser.close();
}

export async function readXml(chunks: Chunks, visitor: XmlVisitor): Promise<void> {
  const walk = walkXml(chunks, visitor);
  while (!(await walk.next()).done);
}
