// Imported on its own, and only when needed, since checking an archive loads zod.
export { ARCHIVE_MEDIA_TYPE } from './format';
export { importArchive } from './import-archive';
export { verifyArchive } from './verify-archive';
export { writeArchive } from './write-archive';
