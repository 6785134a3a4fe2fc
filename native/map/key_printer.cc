#include "map/key_printer.h"

#include <charconv>
#include <cmath>

#include "base/base64.h"
#include "stored/sketch_format.h"

namespace nuniq {

namespace {

// Whether CSV, a table and JSON all write it as it is, and no spreadsheet takes it for a formula.
bool needsNoEscape(std::string_view text) {
  static constexpr auto kIsOdd = [] {
    std::array<uint8_t, 256> isOdd{};
    for (size_t byte = 0; byte < isOdd.size(); ++byte) isOdd[byte] = byte < ' ' || byte > '~' ? 1 : 0;
    for (const uint8_t byte : {'"', '\\', ',', ';'}) isOdd[byte] = 1;
    return isOdd;
  }();
  uint8_t odd = 0;
  for (const char byte : text) odd |= kIsOdd[static_cast<uint8_t>(byte)];
  return odd == 0 && (text.empty() || (text[0] >= '/' && text[0] != '=' && text[0] != '@'));
}

}  // namespace

char* KeyPrinter::extend(size_t bytes) {
  if (size_ + bytes >= text_.size()) text_.resize(2 * (size_ + bytes) + 1);
  return reinterpret_cast<char*>(&text_[std::exchange(size_, size_ + bytes)]);
}

Interval KeyPrinter::boundsFor(const SketchView& sketch) {
  if (confidence_ == 0) return {};
  return bounds_.of(sketch, [this](const SketchView& one) { return boundsOf(one, confidence_); });
}

size_t KeyPrinter::addSketch(const SketchView& sketch) {
  std::array<uint8_t, kHeaderBytes + kFewestCompressedBytes> tiny;
  std::vector<uint8_t> large;
  MutableBytes stored = tiny;
  if (const size_t payload = payloadBytes(sketch); !sketch.isDense() && payload <= kFewestCompressedBytes) {
    writeSketch(stored = stored.first(storedBytes(payload, false)), sketch, std::nullopt);
  } else {
    stored = large = compress(sketch, std::nullopt);
  }
  encodeBase64(stored, extend(base64Length(stored.size())));
  return base64Length(stored.size());
}

Bytes KeyPrinter::describe(const SketchMap& map, std::span<const uint32_t> places, bool withSketches,
                           double* ends, double* bounds) {
  size_t units = size_ = 0;
  map.prefetchAt(places);
  for (const uint32_t place : places) {
    const SketchMap::Entry entry = map.at(place);
    add(entry.key);
    for (const char letter : entry.key) {
      const auto byte = static_cast<uint8_t>(letter);
      units += static_cast<size_t>((byte & 0xc0) != 0x80) + static_cast<size_t>(byte >= 0xf0);
    }
    *ends++ = static_cast<double>(units);
    if (withSketches) units += addSketch(entry.sketch);
    *ends++ = static_cast<double>(units);
    store(std::exchange(bounds, bounds + 2), boundsFor(entry.sketch));
  }
  return {text_.data(), size_};
}

Bytes KeyPrinter::storeAll(const SketchMap& map, std::span<const uint32_t> places, double* ends) {
  size_ = 0;
  map.prefetchAt(places);
  for (const uint32_t place : places) {
    const SketchMap::Entry entry = map.at(place);
    add(entry.key);
    *ends++ = static_cast<double>(size_);
    const size_t bytes = storedBytes(payloadBytes(entry.sketch), false);
    writeSketch({reinterpret_cast<uint8_t*>(extend(bytes)), bytes}, entry.sketch, std::nullopt);
    *ends++ = static_cast<double>(size_);
  }
  return {text_.data(), size_};
}

// A key of several parts is a JSON array of strings.
bool KeyPrinter::addKeyPart(std::string_view& key, bool isOneOfSeveral) {
  if (isOneOfSeveral) key.remove_prefix(std::min<size_t>(2, key.size()));
  const std::string_view part = isOneOfSeveral ? key.substr(0, key.find('"')) : key;
  key.remove_prefix(std::min(part.size() + 1, key.size()));
  add(part);
  return needsNoEscape(part);
}

bool KeyPrinter::addFigure(double figure) {
  if (!(figure >= 0 && figure < 1e15)) return false;
  constexpr size_t kMostDigits = 16;
  char* const out = extend(kMostDigits);
  size_ -= out + kMostDigits - std::to_chars(out, out + kMostDigits, std::llround(figure)).ptr;
  return true;
}

std::optional<Bytes> KeyPrinter::print(const SketchMap& map, std::span<const uint32_t> places,
                                       const double* estimates, double most, const Stencil& stencil) {
  constexpr size_t kAhead = 8;
  const bool hasParts = std::count_if(stencil.slots.begin(), stencil.slots.end(),
                                      [](const auto& one) { return one.second == LineSlot::KeyPart; }) > 1;
  size_ = 0;
  for (size_t i = 0; i < places.size(); ++i) {
    if (i + kAhead < places.size()) map.prefetchAt(places.subspan(i + kAhead, 1));
    SketchMap::Entry entry = map.at(places[i]);
    const Interval bounds = boundsFor(entry.sketch);
    for (const auto& [before, slot] : stencil.slots) {
      add(before);
      if (slot == LineSlot::Sketch) {
        addSketch(entry.sketch);
        continue;
      }
      const double figure =
          slot == LineSlot::Estimate ? estimates[i] : (slot == LineSlot::Lower ? bounds.lower : bounds.upper);
      if (!(slot == LineSlot::KeyPart ? addKeyPart(entry.key, hasParts) : addFigure(std::min(figure, most))))
        return std::nullopt;
    }
    add(stencil.end);
  }
  return Bytes(text_.data(), size_);
}

}  // namespace nuniq
