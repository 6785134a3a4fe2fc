#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "base/error.h"
#include "scan/fetched.h"

namespace nuniq {

// Memory for a stretch of an input, with room in front for the end of the stretch before.
class BlockBuffer {
 public:
  static constexpr size_t kHeadroom = 16384;

  BlockBuffer() = default;
  // Not zeroed, so that the pages of a small input are never touched.
  explicit BlockBuffer(size_t capacity) : bytes_(new char[kHeadroom + capacity]), capacity_(capacity) {}

  bool exists() const { return bytes_ != nullptr; }
  std::span<char> room() const { return {bytes_.get() + kHeadroom, capacity_}; }

 private:
  std::unique_ptr<char[]> bytes_;
  size_t capacity_ = 0;
};

// How a block's input goes on after it.
enum class Ending : uint8_t {
  More,
  Complete,
  CutOff,  // it is the last, but its last record may lack its end
};

// A stretch of an input, cut with no regard to its records; or a row group, whose offset is its place among
// them.
struct Block {
  uint64_t number = 0;
  uint64_t offset = 0;
  size_t size = 0;
  uint64_t storedBytes = 0;  // that a lane read from the file for it
  Ending ending = Ending::More;
  BlockBuffer buffer;                      // none while it has yet to be read from its file
  std::optional<Error> failure;            // why it could not be read
  std::shared_ptr<const Fetched> fetched;  // of a row group that the host feeds

  std::string_view text() const { return {buffer.room().data(), size}; }
};

}  // namespace nuniq
