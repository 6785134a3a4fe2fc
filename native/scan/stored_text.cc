#include "scan/stored_text.h"

namespace nuniq {

namespace {

constexpr uint64_t kReadBytes = uint64_t{256} << 10;

}  // namespace

size_t StoredText::decode(const File& file, std::span<char> into) {
  MutableBytes room(reinterpret_cast<uint8_t*>(into.data()), into.size());
  while (!damage_ && !room.empty()) {
    damage_ = decoder_->decodeSome(unread_, room);
    if (damage_ || room.empty()) break;
    if (position_ == fileBytes_) {
      damage_ = decoder_->end();
      break;
    }
    stored_.resize(std::min(kReadBytes, fileBytes_ - position_));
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

}  // namespace nuniq
