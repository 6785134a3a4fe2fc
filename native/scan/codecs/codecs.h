// Decoders of whole blocks. Each returns false unless its input is valid and fills `out` exactly.
#pragma once

#include "base/bytes.h"

namespace nuniq {

bool decodeSnappy(Bytes in, MutableBytes out);
bool decodeLz4(Bytes in, MutableBytes out);
// Blocks that each follow their two sizes.
bool decodeHadoopLz4(Bytes in, MutableBytes out);

}  // namespace nuniq
