// The compressed form of a sketch. Registers are independent of each other, so one table of
// frequencies gets near their entropy. Sorted tokens become gaps, with a block for each byte of a gap.
#include "stored/entropy.h"
#include "stored/sketch_format.h"

namespace nuniq {

namespace {

// Returns false, having done little, if the tokens are too few to pay for their blocks' tables.
bool encodeTokens(const std::vector<Token>& tokens, std::vector<uint8_t>& out) {
  const size_t count = tokens.size();
  std::vector<uint8_t> planes(count * sizeof(Token));
  for (size_t i = 0; i < count; ++i) {
    const Token gap = tokens[i] - (i == 0 ? 0 : withoutLevel(tokens[i - 1]));
    for (size_t byte = 0; byte < sizeof gap; ++byte)
      planes[byte * count + i] = static_cast<uint8_t>(gap >> 8 * byte);
  }
  size_t fewest = 0;
  for (size_t at = 0; at < planes.size(); at += count) fewest += fewestBytesFor({&planes[at], count});
  if (fewest >= planes.size()) return false;
  append(out, static_cast<uint32_t>(count));
  for (size_t at = 0; at < planes.size(); at += count) encodeBlock({&planes[at], count}, out);
  return true;
}

void decodeTokens(const Parameters& parameters, Bytes& rest, std::vector<uint8_t>& out) {
  const auto count = takeValue<uint32_t>(rest);
  if (count > parameters.tokenLimit()) corrupt("the number of tokens does not fit the precision");
  std::vector<Token> gaps(count);
  std::vector<uint8_t> plane(count);
  for (int shift = 0; shift < 32 && count != 0; shift += 8) {
    decodeBlock(rest, plane);
    for (size_t i = 0; i < count; ++i) gaps[i] |= Token{plane[i]} << shift;
  }
  Token token = 0;
  for (const Token gap : gaps) {
    token = withoutLevel(token) + gap;
    append(out, token);
  }
}

}  // namespace

std::vector<uint8_t> compress(const SketchView& sketch, std::optional<double> martingale) {
  if (!sketch.isDense() && payloadBytes(sketch) <= kFewestCompressedBytes)
    return serialize(sketch, martingale);
  std::vector<uint8_t> stored(kHeaderBytes);
  if (sketch.isDense()) {
    // A copy, because the coder reads twice, and another thread may be writing to a lent buffer.
    encodeBlock(std::vector(sketch.registers.begin(), sketch.registers.end()), stored);
  } else if (!encodeTokens(sketch.sortedTokens(), stored)) {
    return serialize(sketch, martingale);
  }
  if (stored.size() >= kHeaderBytes + payloadBytes(sketch)) return serialize(sketch, martingale);
  if (martingale) append(stored, *martingale);
  const uint8_t flags = sketchFlags(!sketch.isDense(), martingale.has_value()) | kCompressedFlag;
  writeHeader(stored, {Content::Sketch, sketch.parameters, flags});
  return stored;
}

std::vector<uint8_t> decompress(Bytes stored) {
  Header header = readHeader(stored);
  expectContent(header, Content::Sketch);
  Bytes rest = stored.subspan(kHeaderBytes);
  std::vector<uint8_t> plain(kHeaderBytes);
  if ((header.flags & kSparseFlag) != 0) {
    decodeTokens(header.parameters, rest, plain);
  } else {
    plain.resize(kHeaderBytes + header.parameters.registerCount());
    decodeBlock(rest, MutableBytes(plain).subspan(kHeaderBytes));
  }
  if ((header.flags & kMartingaleFlag) != 0) append(plain, takeValue<double>(rest));
  if (!rest.empty()) corrupt("the compressed bytes hold more than the header's parameters allow");
  header.flags ^= kCompressedFlag;
  writeHeader(plain, header);
  return plain;
}

}  // namespace nuniq
