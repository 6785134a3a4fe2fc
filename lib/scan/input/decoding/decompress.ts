// For a head, and for whatever the lanes cannot read from a file for themselves.
import { native } from '../../../addon/native.js';
import type { Decoding } from '../../../addon/native-scan.js';
import { onPool } from '../pool.js';
import { Damage } from '../source.js';

const FIRST_BYTES = 32 << 10;
const STEP_BYTES = 1 << 20;

export async function* decompress(chunks: AsyncIterable<Uint8Array>, decoding: Decoding): AsyncGenerator<Uint8Array> {
  const decoder = native.decoderOpen(decoding);
  let input = Buffer.alloc(0);
  let output = Buffer.allocUnsafeSlow(FIRST_BYTES);
  async function* decode(bytes: Uint8Array, isLast: boolean): AsyncGenerator<Uint8Array> {
    // A copy, because the caller could change or transfer its own meanwhile.
    if (input.length < bytes.length)
      input = Buffer.allocUnsafeSlow(bytes.length > FIRST_BYTES ? STEP_BYTES : FIRST_BYTES);
    input.set(bytes);
    for (let rest = input.subarray(0, bytes.length); ; ) {
      const { taken, given, damage } = await onPool(() => native.decoderStep(decoder, rest, output, isLast));
      yield output.subarray(0, given);
      if (damage !== undefined) throw new Damage(damage.message, damage.kind);
      if (given < output.length) return;
      if (output.length < STEP_BYTES) output = Buffer.allocUnsafeSlow(STEP_BYTES);
      rest = rest.subarray(taken);
    }
  }
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += STEP_BYTES) yield* decode(chunk.subarray(at, at + STEP_BYTES), false);
    }
    yield* decode(new Uint8Array(), true);
  } finally {
    native.decoderClose(decoder);
  }
}
