#include "stored/sketch_format.h"

#include <cmath>
#include <utility>

#include "registers/token_table.h"

namespace nuniq {

StoredSketch parsePayload(const Parameters& parameters, bool sparse, Bytes payload) {
  if (!sparse) {
    if (payload.size() != parameters.registerCount())
      corrupt("the number of registers does not fit the precision");
    if (!arePossible(parameters, payload)) corrupt("a register holds an impossible value");
    return {parameters, payload, {}, {}};
  }
  if (payload.size() % sizeof(Token) != 0 || payload.size() / sizeof(Token) > parameters.tokenLimit()) {
    corrupt("the number of tokens does not fit the precision");
  }
  std::vector<Token> tokens(payload.size() / sizeof(Token));
  const int maxLevel = parameters.ofTokens().q + 1;
  std::copy(payload.begin(), payload.end(), reinterpret_cast<uint8_t*>(tokens.data()));
  // With no early exit, so that they vectorise.
  int impossible = 0;
  int unordered = 0;
  for (const Token token : tokens) impossible |= (levelOf(token) - 1) | (maxLevel - levelOf(token));
  for (size_t i = 1; i < tokens.size(); ++i) unordered |= static_cast<int>(tokens[i] <= tokens[i - 1]);
  if (impossible < 0) corrupt("a token holds an impossible level");
  if (unordered != 0) corrupt("the tokens are out of order");
  return {parameters, {}, std::move(tokens), {}};
}

StoredSketch parseSketch(Bytes stored) {
  const Header header = readHeader(stored);
  expectContent(header, Content::Sketch);
  if ((header.flags & kCompressedFlag) != 0) corrupt("the sketch is still compressed");
  Bytes payload = stored.subspan(kHeaderBytes);
  std::optional<double> martingale;
  if ((header.flags & kMartingaleFlag) != 0) {
    if (payload.size() < sizeof(double)) corrupt("the martingale estimate is missing");
    martingale = load<double>(payload.last(sizeof(double)).data());
    if (!std::isfinite(*martingale) || *martingale < 0) corrupt("the martingale estimate is impossible");
    payload = payload.first(payload.size() - sizeof(double));
  }
  StoredSketch sketch = parsePayload(header.parameters, (header.flags & kSparseFlag) != 0, payload);
  sketch.martingale = martingale;
  return sketch;
}

size_t payloadBytes(const SketchView& sketch) {
  const size_t freeSlots = std::count(sketch.tokens.begin(), sketch.tokens.end(), 0U);
  return sketch.registers.size() + (sketch.tokens.size() - freeSlots) * sizeof(Token);
}

void writePayload(const SketchView& sketch, uint8_t* out) {
  std::copy(sketch.registers.begin(), sketch.registers.end(), out);
  // A map may have millions of tiny sketches, so those are sorted with no allocation.
  std::array<Token, 16> few;
  std::vector<Token> many;
  std::span<Token> sorted;
  if (sketch.tokens.size() > few.size()) {
    sorted = many = sketch.sortedTokens();
  } else {
    size_t count = 0;
    TokenTable::visitGathered(sketch.tokens, [&](Token token) { few[count++] = token; });
    sorted = std::span(few).first(count);
    std::sort(sorted.begin(), sorted.end());
  }
  for (const Token token : sorted) store(std::exchange(out, out + sizeof token), token);
}

void finishSketch(MutableBytes stored, const Parameters& parameters, bool sparse,
                  std::optional<double> martingale) {
  if (martingale) store(stored.last(sizeof(double)).data(), *martingale);
  writeHeader(stored, {Content::Sketch, parameters, sketchFlags(sparse, martingale.has_value())});
}

void writeSketch(MutableBytes stored, const SketchView& sketch, std::optional<double> martingale) {
  writePayload(sketch, stored.data() + kHeaderBytes);
  finishSketch(stored, sketch.parameters, !sketch.isDense(), martingale);
}

std::vector<uint8_t> serialize(const SketchView& sketch, std::optional<double> martingale) {
  std::vector<uint8_t> stored(storedBytes(payloadBytes(sketch), martingale.has_value()));
  writeSketch(stored, sketch, martingale);
  return stored;
}

}  // namespace nuniq
