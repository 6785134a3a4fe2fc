// Parquet's Brotli pages, which Node has the decoder for.
import { promisify } from 'node:util';
import type { HostPage } from '../../../addon/native-scan.js';
import { onPool } from '../pool.js';

/** Empty if it is damaged, which the lane reports with its place. */
export function decodePage({ bytes, size }: HostPage): Promise<Uint8Array> {
  const { brotliDecompress, constants }: typeof import('node:zlib') = require('node:zlib');
  const options = { maxOutputLength: size, chunkSize: Math.max(size + 1, constants.Z_MIN_CHUNK) };
  return onPool(() => promisify(brotliDecompress)(bytes, options)).catch(() => new Uint8Array());
}
