#include "scan/seams.h"

#include "scan/logs/headed_log.h"
#include "scan/text/cuts.h"

namespace nuniq {

namespace {

// Room for a record of the greatest length, and for finding that a quote near its end never closes.
constexpr size_t kMaxRestBytes = 2 * kMaxRecordBytes;

}  // namespace

void Seams::leave(uint64_t block, Rest rest) {
  const std::lock_guard lock(mutex_);
  rests_.emplace(block + 1, std::move(rest));
  changed_.notify_all();
}

void Seams::abandon(uint64_t block) {
  const std::lock_guard lock(mutex_);
  abandoned_ = std::min(abandoned_, block);
  changed_.notify_all();
}

std::optional<Seams::Rest> Seams::takeBefore(uint64_t block) {
  if (block == 0) return Rest{};
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return abandoned_ < block || rests_.contains(block); });
  if (abandoned_ < block) return std::nullopt;
  return std::move(rests_.extract(block).mapped());
}

bool Seams::passHeading(uint64_t block, Chunk& chunk) {
  const std::optional<std::string_view> own = lastHeadingIn(chunk.text);
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return block == 0 || abandoned_ < block || headings_.contains(block); });
  if (abandoned_ < block) return false;
  if (block > 0) chunk.heading = std::move(headings_.extract(block).mapped());
  headings_.emplace(block + 1, own.value_or(chunk.heading));
  changed_.notify_all();
  return true;
}

std::optional<Seams::Chunk> Seams::join(const Block& block, std::string& spill) {
  std::optional<Chunk> chunk = cut(block, spill);
  if (chunk && dialect_.format == Format::HeadedLog && !passHeading(block.number, *chunk))
    return std::nullopt;
  return chunk;
}

std::optional<Seams::Chunk> Seams::cut(const Block& block, std::string& spill) {
  const std::string_view own = block.text();
  const LocalCut local = block.ending == Ending::More ? findLocalCut(own, dialect_) : LocalCut{};
  if (local.certain) leave(block.number, {std::string(own.substr(*local.certain))});
  std::optional<Rest> before = takeBefore(block.number);
  if (!before) return std::nullopt;

  const size_t carried = before->text.size();
  const bool isSpilt = carried > BlockBuffer::kHeadroom;
  std::string_view text;
  if (isSpilt) {
    spill = std::move(before->text);
    text = spill.append(own);
  } else {
    char* const start = block.buffer.room().data() - carried;
    std::copy(before->text.begin(), before->text.end(), start);
    text = {start, carried + own.size()};
  }
  const uint64_t offset = block.offset - carried;
  if (block.ending == Ending::Complete) return Chunk{text, offset};
  if (local.certain) return Chunk{text.substr(0, carried + *local.certain), offset};

  size_t whole = 0;
  const bool searches = block.ending == Ending::CutOff || text.size() >= before->nextTry;
  if (local.unlessQuoted != 0 && !isSpilt && !hasMarks(before->text, dialect_)) {
    whole = carried + local.unlessQuoted;
  } else if (searches) {
    whole = wholeRecordBytes(text, dialect_);
    // A record that has outgrown all limits goes to the reader as it is, which refuses it by its line.
    if (whole == 0 && text.size() > kMaxRestBytes) whole = text.size();
  }
  const size_t left = text.size() - whole;
  const size_t nextTry = !searches
                             ? before->nextTry
                             : (left > BlockBuffer::kHeadroom ? std::min(2 * left, kMaxRestBytes + 1) : 0);
  if (whole == 0 && isSpilt) {
    leave(block.number, {std::move(spill), nextTry});
    return Chunk{{}, offset};
  }
  leave(block.number, {std::string(text.substr(whole)), nextTry});
  return Chunk{text.substr(0, whole), offset};
}

}  // namespace nuniq
