#pragma once

#include "scan/input.h"
#include "scan/query/asker.h"
#include "scan/stream/events.h"

namespace nuniq {

// Reads a stream into events, a piece at a time and on the caller's thread, with a scan's own readers.
class EventReader final : private RowSink {
 public:
  using Planner = std::function<ReadingPlan(const Query& query, ColumnIds& ids)>;

  EventReader(Query query, const Planner& planner, ZoneFinder findZone);
  EventReader(const EventReader&) = delete;
  EventReader& operator=(const EventReader&) = delete;

  // Each of these replaces the events. After a failure, they are those of the lines before it.
  // A message ends at each of `ends`, where there is a byte to spare. Its own line ends are overwritten.
  Report readMessages(std::span<char> text, std::span<const uint32_t> ends);
  // A record that is not whole waits for the next bytes.
  Report readText(std::string_view bytes, bool isLast);

  Events& events() { return events_; }
  // For each row of the messages that were last read: its time, which message it is of, and whether it
  // counts.
  void describe(double* times, uint32_t* messages, uint8_t* counts) const;
  // Of all that has been read, but for batches that were refused.
  InputResult result() const;
  ColumnIds& ids() { return ids_; }

 private:
  void take(RowBlock& block, const ReadingPlan& plan, Outcome& outcome) override;
  void takeValues(ColumnIndex index, Column& column) override { asker_.takeValues(index, column); }

  Report collect(std::string_view chunk, uint64_t offset, std::string_view heading);
  Report read(std::string_view chunk, std::string_view heading);

  Query query_;
  ColumnIds ids_;
  ReadingPlan plan_;
  Events events_;
  Asker asker_;
  Rows rows_;
  std::unique_ptr<Reader> reader_;
  Report total_;
  uint64_t offset_ = 0;  // of the next record

  std::vector<const char*> messageEnds_;
  Seams seams_;
  Block block_;
  std::string spill_;
  bool hasEnded_ = false;
};

}  // namespace nuniq
