import { createHash } from 'node:crypto';
import { open, rm } from 'node:fs/promises';
import { formatCount, LIMITS, TooLargeError } from '@epistream/model';

export function checkFileBytes(bytes: number): void {
  if (bytes > LIMITS.fileBytes)
    throw new TooLargeError(`the file is larger than ${formatCount(LIMITS.fileBytes)} bytes`);
}

/** Writes all of the stream or leaves no file, and gives its SHA-256. */
export async function saveStream(
  stream: AsyncIterable<Uint8Array>,
  path: string,
  onProgress?: (bytes: number) => void,
): Promise<string> {
  const file = await open(path, 'wx');
  const hash = createHash('sha256');
  let bytes = 0;
  try {
    for await (const chunk of stream) {
      checkFileBytes((bytes += chunk.length));
      hash.update(chunk);
      await file.writeFile(chunk);
      onProgress?.(bytes);
    }
    return hash.digest('hex');
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  } finally {
    await file.close();
  }
}
