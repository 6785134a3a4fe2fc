// Parquet's two ways to pack integers. Both may load a few bytes past their input, which Scratch allows.
#pragma once

#include <algorithm>
#include <utility>

#include "scan/parquet/thrift.h"

namespace nuniq::parquet {

// Runs of one value, and runs of values that are packed side by side.
class Runs {
 public:
  Runs() = default;
  Runs(Bytes bytes, unsigned bits) : rest_(bytes), bits_(bits) {
    require(bits <= 32, "values are wider than 32 bits");
  }

  // Takes them only if all are in one run of this value.
  bool takeAll(uint32_t value, size_t count) {
    if (left_ == 0) startRun();
    if (packed_ != nullptr || value_ != value || left_ < count) return false;
    left_ -= count;
    return true;
  }

  void read(std::span<uint32_t> out) {
    while (!out.empty()) {
      if (left_ == 0) startRun();
      const std::span<uint32_t> part = out.first(std::min<uint64_t>(left_, out.size()));
      if (packed_ == nullptr) {
        std::fill(part.begin(), part.end(), value_);
      } else {
        unpack(part);
      }
      left_ -= part.size();
      out = out.subspan(part.size());
    }
  }

 private:
  // Eight values of up to eight bits are whole bytes, and fit one load.
  template <size_t Bits>
  static void unpackGroups(const uint8_t* packed, size_t groups, uint32_t* out) {
    for (; groups > 0; --groups, packed += Bits) {
      const auto word = load<uint64_t>(packed);
      for (size_t i = 0; i < 8; ++i) *out++ = static_cast<uint32_t>(word >> i * Bits) & ((1U << Bits) - 1);
    }
  }

  void unpack(std::span<uint32_t> out) {
    static constexpr std::array kByBits = {unpackGroups<1>, unpackGroups<2>, unpackGroups<3>,
                                           unpackGroups<4>, unpackGroups<5>, unpackGroups<6>,
                                           unpackGroups<7>, unpackGroups<8>};
    const uint8_t* const packed = packed_;
    const uint64_t bits = bits_;
    uint64_t bit = bit_;
    const auto oneByOne = [&](size_t count) {
      for (uint32_t& value : out.first(count)) {
        value =
            static_cast<uint32_t>(load<uint64_t>(packed + bit / 8) >> bit % 8 & ((uint64_t{1} << bits) - 1));
        bit += bits;
      }
      out = out.subspan(count);
    };
    if (bits <= kByBits.size()) {
      while (bit % 8 != 0 && !out.empty()) oneByOne(1);
      kByBits[bits - 1](packed + bit / 8, out.size() / 8, out.data());
      bit += out.size() / 8 * 8 * bits;
      out = out.last(out.size() % 8);
    }
    oneByOne(out.size());
    bit_ = bit;
  }

  void startRun() {
    const uint64_t header = takeVarint(rest_);
    require(header <= UINT32_MAX, "a run is too long");
    packed_ = nullptr;
    value_ = 0;
    bit_ = 0;
    left_ = header % 2 == 0 ? header / 2 : header / 2 * 8;
    if (header % 2 == 0) {
      const Bytes bytes = takeBytes(rest_, (bits_ + 7) / 8);
      for (size_t i = 0; i < bytes.size(); ++i) value_ |= uint32_t{bytes[i]} << 8 * i;
    } else if (bits_ != 0) {
      // Some writers do not pad the last run.
      const Bytes bytes = takeBytes(rest_, std::min<uint64_t>(header / 2 * bits_, rest_.size()));
      packed_ = bytes.data();
      left_ = 8 * bytes.size() / bits_;
    }
  }

  Bytes rest_;
  unsigned bits_ = 0;
  uint64_t left_ = 0;  // of this run
  uint32_t value_ = 0;
  const uint8_t* packed_ = nullptr;
  uint64_t bit_ = 0;
};

// Differences, in blocks that have a least one, and miniblocks that have a width.
class Deltas {
 public:
  Deltas() = default;
  explicit Deltas(Bytes bytes) : rest_(bytes) {
    const uint64_t blockSize = takeVarint(rest_);
    miniblocks_ = takeVarint(rest_);
    left_ = takeVarint(rest_);
    last_ = takeZigzag(rest_);
    require(miniblocks_ != 0 && blockSize != 0 && blockSize <= UINT32_MAX && blockSize % miniblocks_ == 0 &&
                blockSize / miniblocks_ % 8 == 0,
            "its blocks of differences have an impossible size");
    miniblockSize_ = blockSize / miniblocks_;
  }

  // Sums wrap around, so the low half is right for 32-bit values.
  uint64_t next() {
    require(left_ > 0, "a page has too few values");
    if (!std::exchange(isFirst_, false)) {
      if (inMiniblock_ == 0) startMiniblock();
      --inMiniblock_;
      const uint8_t* const at = packed_ + bit_ / 8;
      const uint64_t word = load<uint64_t>(at) >> bit_ % 8 | uint64_t{at[8]} << 1 << (63 - bit_ % 8);
      bit_ += bits_;
      last_ += least_ + (bits_ == 64 ? word : word & ((uint64_t{1} << bits_) - 1));
    }
    --left_;
    return last_;
  }

  // What follows all of them.
  Bytes after() const {
    Deltas walk = *this;
    for (walk.left_ -= std::min<uint64_t>(left_, 1); walk.left_ > 0;
         walk.left_ -= std::min(walk.left_, miniblockSize_))
      walk.startMiniblock();
    return walk.rest_;
  }

 private:
  void startMiniblock() {
    if (widths_.empty()) {
      least_ = takeZigzag(rest_);
      widths_ = takeBytes(rest_, miniblocks_);
    }
    bits_ = takeBytes(widths_, 1)[0];
    require(bits_ <= 64, "differences are wider than 64 bits");
    inMiniblock_ = miniblockSize_;
    bit_ = 0;
    const uint64_t needed = (std::min(left_, miniblockSize_) * bits_ + 7) / 8;
    packed_ = takeBytes(rest_, std::clamp<uint64_t>(rest_.size(), needed, miniblockSize_ / 8 * bits_)).data();
  }

  Bytes rest_;
  uint64_t miniblocks_ = 0;
  uint64_t miniblockSize_ = 0;
  uint64_t left_ = 0;
  uint64_t last_ = 0;
  bool isFirst_ = true;
  uint64_t least_ = 0;
  Bytes widths_;
  uint64_t bits_ = 0;
  uint64_t inMiniblock_ = 0;
  const uint8_t* packed_ = nullptr;
  uint64_t bit_ = 0;
};

}  // namespace nuniq::parquet
