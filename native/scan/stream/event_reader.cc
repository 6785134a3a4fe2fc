#include "scan/stream/event_reader.h"

#include "kernels/kernels.h"
#include "scan/text/byte_finder.h"

namespace nuniq {

namespace {

// Up to this, the whole of an unfinished record is searched again for each piece, so that no row waits.
constexpr size_t kMaxSearchedBytes = size_t{1} << 20;

// A tab is a blank between JSON's tokens, and like a line end is not allowed in a string.
void joinLines(std::span<char> message) {
  bool isTrailing = true;
  for (size_t i = message.size(); i-- > 0;) {
    if (isLineEnd(message[i])) message[i] = isTrailing ? ' ' : '\t';
    isTrailing = isTrailing && message[i] == ' ';
  }
}

size_t startOfLine(std::string_view text, uint64_t line, bool isSplit) {
  size_t start = 0;
  for (; line > 0 && start < text.size(); --line)
    start = afterLineEnd(text,
                         isSplit ? std::min(text.find('\n', start), text.size()) : findLineEnd(text, start));
  return start;
}

}  // namespace

EventReader::EventReader(Query query, const Planner& planner, ZoneFinder findZone)
    : query_(std::move(query)),
      plan_(planner(query_, ids_)),
      events_(query_),
      asker_(query_, events_, std::move(findZone)),
      rows_(query_, this),
      reader_(readerFor(plan_, ids_)),
      seams_(plan_.dialect) {}

void EventReader::take(RowBlock& block, const ReadingPlan& plan, Outcome& outcome) {
  asker_.take(block, plan, outcome);
  events_.endBlock(rows_, block.rowCount, outcome);
}

Report EventReader::collect(std::string_view chunk, uint64_t offset, std::string_view heading) {
  reader_->follow(heading);
  return rows_.collect(chunk, plan_.sampled - std::min(plan_.sampled, offset), plan_,
                       [&] { return reader_->read(chunk, offset, rows_); });
}

Report EventReader::read(std::string_view chunk, std::string_view heading) {
  Report all;
  while (!all.failure && !chunk.empty()) {
    const size_t kept = events_.rows().size();
    Report report = collect(chunk, offset_, heading);
    size_t used = chunk.size();
    if (std::optional<Problem> failure = std::exchange(report.failure, std::nullopt)) {
      // Its block may have gone on past it.
      events_.truncate(kept);
      const size_t start = startOfLine(chunk, failure->line.value_or(0), plan_.isSplit);
      all.append(collect(chunk.substr(0, start), offset_, heading));
      // No one message may hold up its partition for good, whatever limit it breaks.
      failure->isSkippable = failure->line && (failure->isSkippable || plan_.isMessages);
      if (failure->line) failure->line = 0;
      report = failure->isSkippable && query_.skipBadRows
                   ? Report{.lines = 1, .badRows = 1, .firstBadRow = failure}
                   : Report{.failure = failure};
      used = afterLineEnd(chunk, findLineEnd(chunk, start));
    }
    all.append(std::move(report));
    offset_ += used;
    chunk.remove_prefix(used);
  }
  return all;
}

Report EventReader::readMessages(std::span<char> text, std::span<const uint32_t> ends) {
  events_.truncate(0);
  messageEnds_.clear();
  size_t size = 0;
  for (const size_t end : ends) {
    if (end < size || end >= text.size()) throw Error(ErrorCode::InvalidValue, "a message is out of place");
    text[end] = '\n';
    messageEnds_.push_back(&text[end]);
    size = end + 1;
  }
  if (kernels().countLineEnds(reinterpret_cast<const uint8_t*>(text.data()), size) != ends.size()) {
    for (size_t i = 0, start = 0; i < ends.size(); start = ends[i++] + 1)
      joinLines(text.subspan(start, ends[i] - start));
  }
  Report report = read({text.data(), size}, {});
  if (!report.failure) total_.append(report);
  return report;
}

Report EventReader::readText(std::string_view bytes, bool isLast) {
  events_.truncate(0);
  if (!block_.buffer.exists() || block_.buffer.room().size() < bytes.size())
    block_.buffer = BlockBuffer(bytes.size());
  block_.size = bytes.copy(block_.buffer.room().data(), bytes.size());
  const bool isLong = block_.offset - offset_ > kMaxSearchedBytes;
  block_.ending = isLast ? Ending::Complete : (isLong ? Ending::More : Ending::CutOff);
  if (std::exchange(hasEnded_, true)) throw Error(ErrorCode::InvalidValue, "the stream has ended");
  const Seams::Chunk chunk = seams_.join(block_, spill_).value_or(Seams::Chunk());
  ++block_.number;
  block_.offset += block_.size;
  Report report = read(chunk.text, chunk.heading);
  total_.append(report);
  hasEnded_ = isLast || report.failure;
  return report;
}

void EventReader::describe(double* times, uint32_t* messages, uint8_t* counts) const {
  uint32_t message = 0;
  for (size_t row = 0; row < events_.rows().size(); ++row) {
    while (message < messageEnds_.size() && messageEnds_[message] < events_.rows()[row].start) ++message;
    times[row] = events_.rows()[row].time;
    messages[row] = message;
    counts[row] = static_cast<uint8_t>(events_.hasValues(row));
  }
}

InputResult EventReader::result() const {
  InputResult result{.report = total_};
  reader_->addSightings(result.sightings);
  return result;
}

}  // namespace nuniq
