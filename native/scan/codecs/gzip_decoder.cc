#include "scan/codecs/gzip_decoder.h"

#include <algorithm>

#include "kernels/kernels.h"

namespace nuniq {

namespace {

enum : uint8_t { kHasHeaderCheck = 2, kHasExtra = 4, kHasName = 8, kHasComment = 16, kUnknownFlags = 0xe0 };

constexpr uint8_t kDeflate = 8;

Damage followedGzip() {
  return {"followed",
          "the gzip data is followed by something else; to read it without that, pipe it through gzip -dc"};
}

uint32_t adler32(uint32_t sums, Bytes bytes) {
  constexpr uint64_t kModulus = 65521;
  uint64_t low = sums & 0xffff;
  uint64_t high = sums >> 16;
  // A step's text is too short to overflow these.
  for (const uint8_t byte : bytes) high += low += byte;
  return static_cast<uint32_t>(high % kModulus << 16 | low % kModulus);
}

}  // namespace

bool GzipDecoder::fail(const char* why) {
  damage_ = {"damaged", std::string("the gzip data is damaged here or further on (") + why + ")"};
  return true;
}

void GzipDecoder::takeHeader(size_t bytes) {
  check_ = kernels().codecs->crc32(check_, input_.rest().first(bytes));
  input_.bit += 8 * bytes;
}

bool GzipDecoder::readStart() {
  const Bytes rest = input_.rest();
  if (rest.empty()) return false;
  if (rest[0] == 0) {
    part_ = Part::Zeros;
    return true;
  }
  if (rest[0] != 0x1f || (rest.size() > 1 && rest[1] != 0x8b)) {
    damage_ = followedGzip();
    return true;
  }
  if (rest.size() < 4) return false;
  if (rest[2] != kDeflate) return fail("unknown compression method");
  if (((flags_ = rest[3]) & kUnknownFlags) != 0) return fail("unknown header flags set");
  if (rest.size() < 10) return false;
  check_ = length_ = 0;
  extraLeft_ = 0;
  takeHeader(10);
  inflater_.restart();
  part_ = Part::ExtraLength;
  return true;
}

bool GzipDecoder::readZlibStart() {
  if (input_.rest().size() < 2) return false;
  const uint32_t method = input_.take(8);
  const uint32_t flags = input_.take(8);
  if ((method & 0x8f) != kDeflate || (method << 8 | flags) % 31 != 0 || (flags & 32) != 0)
    return fail("incorrect header check");
  check_ = 1;
  inflater_.restart();
  part_ = Part::Body;
  return true;
}

bool GzipDecoder::readOptional() {
  const Bytes rest = input_.rest();
  const auto isAt = [this](Part part, uint8_t flag) { return part_ == part && (flags_ & flag) != 0; };
  if (isAt(Part::ExtraLength, kHasExtra)) {
    if (rest.size() < 2) return false;
    extraLeft_ = load<uint16_t>(rest.data());
    takeHeader(2);
  } else if (isAt(Part::Extra, kHasExtra)) {
    const size_t count = std::min(extraLeft_, rest.size());
    takeHeader(count);
    if ((extraLeft_ -= count) > 0) return false;
  } else if (isAt(Part::Name, kHasName) || isAt(Part::Comment, kHasComment)) {
    const size_t count = std::find(rest.begin(), rest.end(), 0) - rest.begin();
    takeHeader(std::min(count + 1, rest.size()));
    if (count == rest.size()) return false;
  } else if (isAt(Part::HeaderCheck, kHasHeaderCheck)) {
    if (rest.size() < 2) return false;
    if (input_.take(16) != (check_ & 0xffff)) return fail("header crc mismatch");
  }
  part_ = static_cast<Part>(static_cast<int>(part_) + 1);
  if (part_ == Part::Body) check_ = 0;
  return true;
}

bool GzipDecoder::readBody(size_t wanted) {
  const Inflater::Step step = inflater_.step(input_, wanted);
  ready_ = step.text;
  check_ = isZlib_ ? adler32(check_, ready_) : kernels().codecs->crc32(check_, ready_);
  length_ += static_cast<uint32_t>(ready_.size());
  if (step.fault != nullptr) return fail(step.fault);
  if (step.isDone) {
    input_.align();
    part_ = Part::Trailer;
  }
  return !step.needsInput || !ready_.empty();
}

bool GzipDecoder::readTrailer() {
  const Bytes rest = input_.rest();
  if (rest.size() < 4) return false;
  uint32_t expected = 0;
  for (size_t i = 0; i < 4; ++i) expected = expected << 8 | rest[isZlib_ ? i : 3 - i];
  if (expected != check_) return fail("incorrect data check");
  if (!isZlib_ && rest.size() < 8) return false;
  if (!isZlib_ && load<uint32_t>(&rest[4]) != length_) return fail("incorrect length check");
  input_.bit += isZlib_ ? 32 : 64;
  part_ = isZlib_ ? Part::Zeros : Part::Start;
  return true;
}

bool GzipDecoder::step(size_t wanted) {
  if (part_ == Part::Start) return isZlib_ ? readZlibStart() : readStart();
  if (part_ == Part::Body) return readBody(wanted);
  if (part_ == Part::Trailer) return readTrailer();
  if (part_ != Part::Zeros) return readOptional();
  const Bytes rest = input_.rest();
  // zlib itself pays no heed to what follows its own wrapper.
  if (!isZlib_ && std::any_of(rest.begin(), rest.end(), [](uint8_t byte) { return byte != 0; }))
    damage_ = followedGzip();
  input_.clear();
  return damage_.has_value();
}

std::optional<Damage> GzipDecoder::decodeSome(Bytes& in, MutableBytes& out) {
  for (;;) {
    pour(ready_, out);
    if (out.empty()) return std::nullopt;
    if (damage_) return damage_;
    input_.topUp(in);
    if (!step(out.size()) && in.empty()) return std::nullopt;
  }
}

std::optional<Damage> GzipDecoder::end() const {
  if (part_ == Part::Zeros || (part_ == Part::Start && input_.rest().empty())) return std::nullopt;
  if (part_ == Part::Start && input_.rest().size() == 1) return followedGzip();
  return Damage{"cut off", "the gzip data is cut off"};
}

bool GzipDecoder::decodeAll(Bytes in, MutableBytes out) {
  input_.clear();
  part_ = Part::Start;
  ready_ = {};
  damage_.reset();
  isZlib_ = !in.empty() && in[0] != 0x1f;
  if (in.empty() || decodeSome(in, out) || !out.empty()) return false;
  // The checks come after the text, and nothing else may.
  std::array<uint8_t, 1> surplus{};
  out = surplus;
  return !decodeSome(in, out) && !out.empty() && !end();
}

}  // namespace nuniq
