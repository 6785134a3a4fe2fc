#pragma once

#include "base/names.h"
#include "estimate/estimators.h"
#include "estimate/small_memo.h"
#include "map/sketch_map.h"

namespace nuniq {

// What differs from one key's line to the next.
enum class LineSlot : uint8_t { KeyPart, Estimate, Lower, Upper, Sketch };

inline constexpr auto kLineSlots = std::to_array<Named<LineSlot>>({
    {LineSlot::KeyPart, "keyPart"},
    {LineSlot::Estimate, "estimate"},
    {LineSlot::Lower, "lower"},
    {LineSlot::Upper, "upper"},
    {LineSlot::Sketch, "sketch"},
});

// A line, as the text before each slot and the text after the last.
struct Stencil {
  std::vector<std::pair<std::string, LineSlot>> slots;
  std::string end;
};

// Turns a map's keys into text, a page at a time. A sketch is the base64 of its compressed form.
class KeyPrinter {
 public:
  // With a confidence of zero there are no bounds.
  explicit KeyPrinter(double confidence) : confidence_(confidence) {}

  // The keys at these places, end to end, each followed by its sketch or by nothing. It leaves where those
  // two end, in UTF-16 units, and the two bounds. The text lasts until the next call.
  Bytes describe(const SketchMap& map, std::span<const uint32_t> places, bool withSketches, double* ends,
                 double* bounds);
  // The same, with each sketch in its stored form and not compressed, and with the ends in bytes.
  Bytes storeAll(const SketchMap& map, std::span<const uint32_t> places, double* ends);
  // A line for each, with no figure above `most`. Nothing if a format might write any of them with an
  // escape, a quote or an exponent.
  std::optional<Bytes> print(const SketchMap& map, std::span<const uint32_t> places, const double* estimates,
                             double most, const Stencil& stencil);

 private:
  Interval boundsFor(const SketchView& sketch);
  size_t addSketch(const SketchView& sketch);
  bool addKeyPart(std::string_view& key, bool isOneOfSeveral);
  bool addFigure(double figure);
  char* extend(size_t bytes);
  void add(std::string_view text) { std::copy(text.begin(), text.end(), extend(text.size())); }

  double confidence_;
  SmallMemo<Interval> bounds_;
  std::vector<uint8_t> text_;
  size_t size_ = 0;
};

}  // namespace nuniq
