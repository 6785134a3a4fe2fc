// Bit-level layouts that the foreign formats share.

export function reverseBits(value: number, width: number): number {
  let reversed = 0;
  for (let bit = 0; bit < width; bit++) reversed = (reversed << 1) | ((value >>> bit) & 1);
  return reversed;
}

/** Converts, either way, between registers indexed by a hash's low bits and by its high bits. */
export function reverseOrder(registers: Uint8Array): Uint8Array {
  const reordered = new Uint8Array(registers.length);
  const top = registers.length >> 1;
  for (let index = 0, reversed = 0; index < registers.length; index++) {
    reordered[reversed] = registers[index];
    // Adds one from the top end.
    let bit = top;
    for (; (reversed & bit) !== 0; bit >>= 1) reversed ^= bit;
    reversed |= bit;
  }
  return reordered;
}

/** Six bits a register, least significant bit first. */
export function unpackSixBits(bytes: Buffer, count: number): Uint8Array {
  const registers = new Uint8Array(count);
  for (let i = 0; i < count; i += 4) {
    const four = bytes.readUIntLE((i / 4) * 3, 3);
    for (let j = 0; j < 4; j++) registers[i + j] = (four >> (6 * j)) & 63;
  }
  return registers;
}

export function packSixBits(registers: Uint8Array): Buffer {
  const bytes = Buffer.alloc((registers.length / 4) * 3);
  for (let i = 0; i < registers.length; i += 4) {
    const four = registers[i] | (registers[i + 1] << 6) | (registers[i + 2] << 12) | (registers[i + 3] << 18);
    bytes.writeUIntLE(four, (i / 4) * 3, 3);
  }
  return bytes;
}

/** Into zeroed bytes, most significant bit first. */
export function writeBits(bytes: Uint8Array, position: number, width: number, value: number): void {
  for (let i = 0, bit = position; i < width; i++, bit++)
    bytes[bit >>> 3] |= ((value >> (width - 1 - i)) & 1) << (7 - (bit & 7));
}
