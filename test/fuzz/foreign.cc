// Reads bytes as the sketch of the system that the first one names, and uses whatever was accepted.
#include "foreign/foreign.h"

#include "fuzz.h"
#include "map/sketch_map.h"
#include "sketch/sketch.h"

using namespace nuniq;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return -1;
  const Bytes bytes(data + 1, size - 1);
  std::vector<uint8_t> decoded;
  ForeignSketch foreign;
  try {
    const auto system = static_cast<HashKind>(static_cast<int>(HashKind::Redis) + data[0] % 5);
    foreign.read(system, data[0] < 128 ? bytes : bytesOfCell(asText(bytes), decoded));
  } catch (const Error& error) {
    require(error.code() == ErrorCode::Corrupt || error.code() == ErrorCode::UnsupportedVersion,
            "damage has its code");
    return 0;
  }
  const SketchView view = foreign.view();
  require(view.parameters.isValid(), "its parameters are possible");
  require(view.standsForRegisters ||
              std::ranges::adjacent_find(view.tokens, std::greater_equal()) == view.tokens.end(),
          "its tokens are in order");
  // Large precisions only cost time.
  if (view.parameters.precision > 16) return 0;
  HeapSketch sketch(view.parameters);
  sketch->merge(view);
  HeapAllocator allocator;
  SketchMap map = SketchMap::create(view.parameters, 0, allocator);
  map.merge("", view);
  require(map.find("") == sketch->view(), "a map takes it as a sketch does");
  const std::vector<uint8_t> stored = serialize(sketch->view());
  require(parseSketch(stored).view() == sketch->view(), "it can be stored");
  require(sketch->bounds(0.95).lower <= sketch->estimate(), "bounds hold the estimate");
  return 0;
}
