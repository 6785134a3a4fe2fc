#include "scan/lane.h"

namespace nuniq {

Report Lane::read(Input& input, Block& block) {
  try {
    if (const parquet::Footer* const footer = input.footer()) {
      const auto readAt = [&file = input.file()](uint64_t offset, MutableBytes into) {
        file.readAll(offset, into);
      };
      return groups_.read(*footer, block.offset, input.plan(), readAt);
    }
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
