// Sketches to and from bytes.
#include "binding/handles.h"
#include "foreign/foreign.h"

namespace nuniq::binding {

namespace {

double lend(Call call) { return static_cast<double>(SketchArgument(call)->lendDenseBytes()); }
void own(Call call) { SketchArgument(call)->ownDenseBytes(); }

Napi::Value serializeCopy(Call call) {
  SketchArgument sketch(call);
  const SketchView view = sketch->view();
  const auto stored =
      newBuffer(call.Env(), storedBytes(payloadBytes(view), sketch->martingale().has_value()));
  writeSketch(bytesOf(stored), view, sketch->martingale());
  return stored;
}

// Returns whether the sketch reads the bytes in place, and leaves its parameters in the last argument.
bool open(Call call) {
  JsAllocator allocator(call[0]);
  const Bytes bytes = bytesOf(call[1]);
  const std::vector<uint8_t> plain = claimsCompression(bytes) ? decompress(bytes) : std::vector<uint8_t>();
  const StoredSketch stored = parseSketch(plain.empty() ? bytes : Bytes(plain));
  setParameters(call[3], stored.parameters);
  const bool borrows = call[2].ToBoolean() && stored.view().isDense() && plain.empty();
  if (borrows) {
    Sketch::borrow(stored, bytes, allocator);
  } else {
    Sketch::copyOf(stored.view(), stored.martingale, allocator);
  }
  return borrows;
}

// Leaves its parameters in the last argument, and returns what it says that it counted.
std::string openForeign(Call call) {
  JsAllocator allocator(call[0]);
  ForeignSketch foreign;
  foreign.read(enumOf(call[1], kHashKinds), bytesOf(call[2]));
  const SketchView view = foreign.view();
  setParameters(call[3], view.parameters);
  Sketch::create(view.parameters, false, allocator).merge(view);
  return std::string(foreign.valueType());
}

Napi::Value cellBytes(Call call) {
  std::vector<uint8_t> decoded;
  return newBuffer(call.Env(), bytesOfCell(asText(bytesOf(call[0])), decoded));
}

Napi::Value systemClaimed(Call call) {
  const std::optional<HashKind> system = systemOf(bytesOf(call[0]));
  return system ? Napi::String::New(call.Env(), nameOf(*system, kHashKinds)) : call.Env().Undefined();
}

Napi::Object verifiedHeader(Call call) {
  const Header header = readHeader(bytesOf(call[0]));
  expectContent(header, enumOf(call[1], kContents));
  setParameters(call[2], header.parameters);
  auto flags = Napi::Object::New(call.Env());
  flags.Set("sparse", (header.flags & kSparseFlag) != 0);
  flags.Set("martingale", (header.flags & kMartingaleFlag) != 0);
  flags.Set("compressed", (header.flags & kCompressedFlag) != 0);
  return flags;
}

Napi::Value contentClaimed(Call call) {
  const std::optional<Content> content = claimedContent(bytesOf(call[0]));
  return content ? Napi::String::New(call.Env(), nameOf(*content, kContents)) : call.Env().Undefined();
}

bool parametersClaimed(Call call) { return claimsParameters(bytesOf(call[0]), parametersOf(call[1])); }

void seal(Call call) {
  writeHeader(bytesOf(call[0]), {enumOf(call[1], kContents), parametersOf(call[2]),
                                 call[3].ToBoolean() ? kCompressedFlag : uint8_t{0}});
}

Napi::Value compressCopy(Call call) {
  SketchArgument sketch(call);
  return newBuffer(call.Env(), compress(sketch->view(), sketch->martingale()));
}

}  // namespace

void defineStored(Napi::Object exports) {
  define<lend>(exports, "lend");
  define<own>(exports, "own");
  define<serializeCopy>(exports, "serialize");
  define<open>(exports, "open");
  define<openForeign>(exports, "openForeign");
  define<cellBytes>(exports, "bytesOfCell");
  define<systemClaimed>(exports, "systemOf");
  define<verifiedHeader>(exports, "readHeader");
  define<contentClaimed>(exports, "claimedContent");
  define<parametersClaimed>(exports, "claimsParameters");
  define<seal>(exports, "seal");
  define<compressCopy>(exports, "compress");
}

}  // namespace nuniq::binding
