#include "scan/lane.h"

namespace nuniq {

parquet::ReadAt Lane::pagesOf(Input& input, const Block& block) const {
  if (!input.isFedGroups()) return std::bind_front(&File::readAll, &input.file());
  // A page may lie outside what the footer says of its chunk, and a huge chunk is not fetched whole.
  return
      [host = host_, number = input.number(), &fetched = *block.fetched](uint64_t offset, MutableBytes into) {
        const Bytes held = fetched.find(offset, into.size());
        std::copy(held.begin(), held.end(), into.begin());
        if (held.size() < into.size() && !host->read(number, offset, into))
          throw Error(ErrorCode::Input, "it could not be fetched");
      };
}

Report Lane::read(Input& input, Block& block) {
  try {
    if (const parquet::Footer* const footer = input.footer())
      return groups_.read(*footer, block.offset, input.plan(), pagesOf(input, block));
    if (!input.isQueued()) input.load(block);
    if (block.failure) throw Error(*block.failure);
    const std::optional<Seams::Chunk> chunk = input.seams().join(block, spill_);
    if (!chunk) return {};
    Reader& reader = input.readerOf(number_, *ids_);
    reader.follow(chunk->heading);
    const uint64_t sampled = input.plan().sampled - std::min(input.plan().sampled, chunk->offset);
    return rows_.collect(chunk->text, sampled, input.plan(),
                         [&] { return reader.read(chunk->text, chunk->offset, rows_); });
  } catch (...) {
    input.seams().abandon(block.number);
    const Error error = currentFailure();
    return {.failure = Problem{std::nullopt, error.code(), error.what()}};
  }
}

}  // namespace nuniq
