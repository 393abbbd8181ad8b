import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { NotFoundError } from '@epistream/model';
import { Injectable } from '@nestjs/common';
import { etagOf, Representation } from '../http/representation';
import { openApiDocument } from '../openapi/document';

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.json': 'application/json; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.woff2': 'font/woff2',
};

const CONTENT_SECURITY_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; connect-src 'self'; " +
  "font-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

function represent(path: string, body: Buffer): Representation {
  const headers = {
    etag: etagOf(body),
    'content-type': TYPES[extname(path)] ?? 'application/octet-stream',
    // The dashboard's assets have a hash of their content in their names.
    'cache-control': path.startsWith('dashboard/assets/') ? 'public, max-age=31536000, immutable' : 'no-cache',
    'content-security-policy': CONTENT_SECURITY_POLICY,
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'no-referrer',
    vary: 'accept-encoding',
  };
  return new Representation(headers, body);
}

/** The built pages, read once at the start, so that no request ever names a path on disk. */
@Injectable()
export class Assets {
  private readonly byPath: ReadonlyMap<string, Representation>;

  constructor() {
    const dist = fileURLToPath(new URL('.', import.meta.url));
    const files = ['dashboard', 'dashboard/assets', 'docs'].flatMap((folder) =>
      readdirSync(join(dist, folder), { withFileTypes: true })
        .filter((entry) => entry.isFile())
        .map(({ name }) => [`${folder}/${name}`, readFileSync(join(dist, folder, name))] as const),
    );
    const all = [...files, ['openapi.json', Buffer.from(JSON.stringify(openApiDocument()))] as const];
    this.byPath = new Map(all.map(([path, body]) => [path, represent(path, body)]));
  }

  get(path: string): Representation {
    const asset = this.byPath.get(path);
    if (asset) return asset;
    throw new NotFoundError('there is no such file');
  }
}
