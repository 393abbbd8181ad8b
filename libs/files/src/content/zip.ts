import { CodedRefusal, FileError, listSome, noteOf } from '@epistream/model';
import type { ReadOptions } from '../options';
import { quote } from '../wording';
import { Archive } from './archive';
import type { Content, HeldBytes, Part } from './content';

/** Folders, and what file managers leave behind. */
const CLUTTER = /\/$|(^|\/)(__MACOSX\/|\.[^/]*$)/;

/** The files of a zip archive or, if it is a workbook, its sheets. */
export async function* zipContents(
  source: string | Buffer,
  outer: Content,
  options: ReadOptions,
  held: HeldBytes,
): AsyncGenerator<Part, void> {
  const archive = await Archive.open(source);
  if (archive.has('xl/workbook.xml')) {
    const { sheetsOf } = await import('./workbook');
    yield* await sheetsOf(archive, outer, options, held);
    return;
  }
  if (archive.has('mimetype') || archive.has('[Content_Types].xml')) {
    throw new FileError('the file is an office document but not an .xlsx workbook; save its table as .xlsx or CSV');
  }
  const files = archive.names.filter((name) => !CLUTTER.test(name));
  if (files.length === 0) throw new FileError('the archive is empty');
  const wanted = outer.pickedBy ? undefined : options.entry;
  const picked = files.filter((name) => wanted === undefined || name === wanted);
  if (picked.length === 0) {
    const text = `the archive has no ${quote(wanted!)}; --entry may be ${listSome(files.map(quote))}`;
    throw new CodedRefusal(noteOf('part-unknown', { wanted: wanted!, parts: files.slice(0, 20) }, text));
  }
  for (const name of picked) {
    yield {
      names: [name, ...outer.names],
      pickedBy: { option: 'entry', value: name },
      chunks: (onProgress) => archive.read(name, onProgress),
    };
  }
}
