#include "scan/stored_text.h"

#include "base/limits.h"

namespace nuniq {

namespace {

constexpr uint64_t kReadBytes = uint64_t{256} << 10;

}  // namespace

size_t StoredText::decode(const File& file, std::span<char> into) {
  MutableBytes room(reinterpret_cast<uint8_t*>(into.data()), into.size());
  while (!damage_ && !room.empty()) {
    damage_ = decoder_->decodeSome(unread_, room);
    if (damage_ || room.empty()) break;
    if (position_ >= end_) {
      damage_ = decoder_->end();
      break;
    }
    stored_.resize(std::min(kReadBytes, end_ - position_));
    file.readAll(position_, stored_);
    position_ += stored_.size();
    unread_ = stored_;
  }
  return into.size() - room.size();
}

void StoredText::load(const File& file, Block& block) {
  const uint64_t before = position_;
  const std::span<char> room = block.buffer.room();
  for (size_t count = 1; skipped_ > 0 && count > 0; skipped_ -= count)
    count = decode(file, room.first(std::min<uint64_t>(skipped_, room.size())));
  block.size = decode(file, room);
  block.storedBytes = position_ - before;
  if (damage_ || block.size < room.size()) block.ending = damage_ ? Ending::CutOff : Ending::Complete;
}

std::unique_ptr<File> unpack(const File& archive, const Decoding& decoding, uint64_t first, uint64_t end) {
  if (decoding.size > kMaxUnpackedBytes)
    throw Error(ErrorCode::Limit,
                "Parquet in a zip file is read in memory, and this is over 1 GiB; unzip it");
  // One byte more, so that the end is reached and checked.
  std::vector<char> bytes(decoding.size + 1);
  StoredText text(decoding, first, end, 0);
  bytes.resize(text.decode(archive, bytes));
  if (const std::optional<Damage>& damage = text.damage()) throw Error(ErrorCode::Input, damage->message);
  return std::make_unique<File>(std::move(bytes));
}

}  // namespace nuniq
