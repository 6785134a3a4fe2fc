#include "scan/query/sketch_cells.h"

namespace nuniq {

namespace {

// Empty unless they are some system's.
std::string hintFor(Bytes bytes) {
  const std::optional<HashKind> system = systemOf(bytes);
  if (!system) return claimedContent(bytes) ? "; it looks like nuniq's own, so leave out --from" : "";
  const std::string name = nameOf(*system, kHashKinds);
  return "; it looks like a sketch from " + name + ", so give --from " + name;
}

}  // namespace

SketchView SketchCells::openOwn(Bytes bytes) {
  if (!claimedContent(bytes))
    throw Error(ErrorCode::Input, "a value is not a sketch, nor the base64 of one" + hintFor(bytes));
  if (claimsCompression(bytes)) bytes = decoded_ = decompress(bytes);
  own_ = parseSketch(bytes);
  return own_.view();
}

SketchView SketchCells::openForeign(HashKind system, Bytes bytes) {
  if (bytes.empty())
    throw Error(ErrorCode::Corrupt, "a value is not the bytes of a sketch, nor their base64 or hex");
  try {
    foreign_.read(system, bytes);
  } catch (const Error& error) {
    throw Error(error.code(), error.what() + hintFor(bytes));
  }
  return foreign_.view();
}

SketchView SketchCells::open(std::string_view cell) {
  const Bytes bytes = bytesOfCell(cell, decoded_);
  return from_ ? openForeign(*from_, bytes) : openOwn(bytes);
}

}  // namespace nuniq
