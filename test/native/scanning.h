// A whole scan of text in memory, for the tests and the fuzzer.
#pragma once

#include "map/map_format.h"
#include "scan/scan.h"
#include "stored/sketch_format.h"

namespace nuniq::test {

struct Scanned {
  InputResult result;
  std::map<std::string, std::vector<uint8_t>>
      stored;  // by id: a map if the scan is grouped, and else a sketch
};

inline std::vector<uint8_t> storedFormOf(Totals::Total& total) {
  if (total.sketch) return serialize((*total.sketch)->view());
  if (!total.groups) return {};
  std::vector<uint8_t> memory(total.groups->mapBytes());
  total.groups->moveInto(memory);
  HeapAllocator unused;
  const SketchMap map({memory, {}}, unused);
  std::vector<uint8_t> stored(storedMapBytes(map));
  writeMap(stored, map);
  return stored;
}

inline Scanned scannedOf(const InputResult& result, Totals& totals) {
  Scanned scanned{result, {}};
  const std::vector<std::string>& ids = totals.ids().all();
  for (ColumnIndex column = 0; column < ids.size(); ++column)
    scanned.stored[ids[column]] = storedFormOf(totals.of(column));
  return scanned;
}

// So that a plan's question can know each of its columns by its position.
inline void numberColumns(const ReadingPlan& plan, ColumnIds& ids) {
  for (const WantedColumn& column : plan.columns) ids.indexOf(column.id);
  for (const Compound& compound : plan.question.compounds)
    ids.indexOf("\ncompound " + std::to_string(compound.column));
}

inline Scanned scanText(const Query& query, const ReadingPlan& plan, std::string_view text, Scan::Pace pace) {
  Scan scan(query, pace, [] {});
  numberColumns(plan, scan.totals().ids());
  scan.add(0, plan, std::nullopt);
  scan.feed(0, text);
  scan.end(0, Ending::Complete);
  std::vector<InputResult> results;
  for (; results.empty(); std::this_thread::yield()) results = scan.takeNews().results;
  scan.finish();
  return scannedOf(results[0], scan.totals());
}

// The same on this thread, since starting another takes far longer than a fuzzer's run.
inline Scanned scanHere(const Query& query, const ReadingPlan& plan, std::string_view text,
                        size_t blockBytes) {
  Totals totals(query);
  numberColumns(plan, totals.ids());
  const std::atomic<bool> isStopped = false;
  Host host([] {});
  host.stop();
  const auto lane = std::make_unique<Lane>(0, query, totals, host, isStopped);
  Input input(0, plan, std::nullopt, blockBytes, 1);
  for (bool isLast = false; !isLast; text.remove_prefix(std::min(blockBytes, text.size()))) {
    isLast = text.size() < blockBytes;
    Block block{.ending = isLast ? Ending::Complete : Ending::More, .buffer = BlockBuffer(blockBytes)};
    block.size = text.copy(block.buffer.room().data(), blockBytes);
    input.queue(std::move(block));
    block = input.take();
    input.settle(block.number, lane->read(input, block));
  }
  lane->finish();
  return scannedOf(input.result(), totals);
}

}  // namespace nuniq::test
