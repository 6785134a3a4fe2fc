#include "scan/parquet/group_reader.h"

#include "scan/parquet/statistics.h"
#include "scan/rows/json_text.h"

namespace nuniq::parquet {

namespace {

bool isOnlyTime(ColumnIndex index, const Leaf& leaf, const Question& question) {
  const auto needsText = [index](const Part& part) {
    return part.field == index && part.bucket == Bucket::None;
  };
  const auto anyNeedsText = [&](const std::vector<Part>& parts) {
    return std::any_of(parts.begin(), parts.end(), needsText);
  };
  return (leaf.kind == Kind::Date || leaf.kind == Kind::Timestamp) && !leaf.isList &&
         question.hasField(index) && !anyNeedsText(question.key) &&
         std::none_of(question.compounds.begin(), question.compounds.end(),
                      [&](const Compound& one) { return anyNeedsText(one.parts); }) &&
         std::none_of(question.filters.begin(), question.filters.end(), [&](const Filter& one) {
           return needsText(one.part) && (one.part.isList || !one.test.isOfTimes());
         });
}

// Nothing if no rows can come of the row group.
std::optional<std::vector<Chunk>> wantedChunks(const Footer& footer, size_t rowGroup,
                                               const ReadingPlan& plan) {
  const auto isOfElements = [](const WantedColumn& column) { return column.isOfElements; };
  const bool hasElements = std::any_of(plan.columns.begin(), plan.columns.end(), isOfElements);
  if (footer.rowGroups()[rowGroup].rows == 0 || plan.unnested.empty() == hasElements) return std::nullopt;
  std::vector<bool> isWanted(footer.leaves().size());
  for (const WantedColumn& column : plan.columns) isWanted.at(column.field) = true;
  return footer.chunksOf(rowGroup, isWanted);
}

// A filter that no row passes, by the statistics of this leaf.
struct Exclusion {
  const Filter* filter;
  size_t leaf;
};

std::optional<Exclusion> exclusionIn(const Footer& footer, const std::vector<Chunk>& chunks,
                                     const ReadingPlan& plan, const Clock& clock, ColumnIds& ids,
                                     const TextCleaner& cleaner) {
  for (const Filter& filter : plan.question.filters) {
    const auto isDug = [&](const Dig& dig) { return dig.column == filter.part.field; };
    if (filter.onlyMarks || std::any_of(plan.digs.begin(), plan.digs.end(), isDug)) continue;
    for (const WantedColumn& column : plan.columns) {
      if (ids.indexOf(column.id) == filter.part.field &&
          rulesOut(filter, footer.leaves()[column.field], chunks[column.field], clock, cleaner))
        return Exclusion{&filter, column.field};
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<Span> chunksNeeded(const Footer& footer, size_t rowGroup, const ReadingPlan& plan,
                               const Query& query, ColumnIds& ids) {
  std::vector<Span> spans;
  try {
    const std::optional<std::vector<Chunk>> chunks = wantedChunks(footer, rowGroup, plan);
    TextCleaner cleaner(query);
    cleaner.use(plan);
    if (!chunks || exclusionIn(footer, *chunks, plan, query.clock, ids, cleaner)) return {};
    for (const Chunk& chunk : *chunks) {
      if (chunk.bytes > 0 && chunk.start < footer.start())
        spans.push_back({chunk.start, chunk.start + std::min(chunk.bytes, footer.start() - chunk.start)});
    }
  } catch (const Damaged&) {
    // The lane that reads it says so, in its turn.
    return {};
  }
  return spans;
}

template <class Read>
void GroupReader::explaining(const Read& read) const {
  const auto subject = [&] {
    std::string text = blamed_ == nullptr ? "the footer" : "the column ";
    if (blamed_ != nullptr) appendJsonString(blamed_->name, text);
    return "in row group " + std::to_string(rowGroup_ + 1) + ", " + text;
  };
  try {
    read();
  } catch (const Damaged& damaged) {
    throw Error(ErrorCode::Input, subject() + " is damaged: " + damaged.why);
  } catch (const Error& error) {
    throw Error(error.code(), subject() + ": " + error.what());
  }
}

Report GroupReader::read(const Footer& footer, size_t rowGroup, const ReadingPlan& plan, ReadAt readAt) {
  storage_.read = std::move(readAt);
  storage_.end = footer.start();
  rowGroup_ = rowGroup;
  blamed_ = nullptr;
  return rows_->collect({}, rowGroup == 0 ? plan.sampled : 0, plan, [&] {
    explaining([&] { readGroup(footer, rowGroup, plan); });
    return footer.rowGroups()[rowGroup].rows;
  });
}

void GroupReader::Readers::fetch(Column& column, std::span<const uint16_t> rows) {
  if (rows.empty()) return;
  unfetched = 0;
  group->blamed_ = leaf;
  group->explaining([&] { chunk.read(column, rows); });
}

void GroupReader::readGroup(const Footer& footer, size_t rowGroup, const ReadingPlan& plan) {
  const uint64_t rowCount = footer.rowGroups()[rowGroup].rows;
  const bool unnests = !plan.unnested.empty();
  const std::optional<std::vector<Chunk>> found = wantedChunks(footer, rowGroup, plan);
  if (!found) return;
  const std::vector<Chunk>& chunks = *found;
  const Question& question = plan.question;
  wanted_.clear();
  for (const WantedColumn& column : plan.columns) {
    const Leaf& leaf = footer.leaves()[column.field];
    if (leaf.unread != nullptr || (column.isOfElements && !leaf.isList))
      throw Error(ErrorCode::InvalidOption, "it has a column that cannot be read");
    const ColumnIndex index = ids_->indexOf(column.id);
    const bool needsText =
        unnests || query_->isUnion || !query_->nulls.empty() || !isOnlyTime(index, leaf, question);
    wanted_.push_back({index, &leaf, &chunks[column.field], !needsText, column.isOfElements});
  }
  if (const auto exclusion = exclusionIn(footer, chunks, plan, query_->clock, *ids_, rows_->cleaner())) {
    Findings::Finding& failed = rows_->findings().of(Topic::Failed, exclusion->filter->number);
    failed.count += rowCount;
    showBounds(footer.leaves()[exclusion->leaf], chunks[exclusion->leaf], failed);
    // Rows that are not read may well have what a path looks for.
    for (const Dig& dig : plan.digs) ++rows_->findings().of(Topic::Reached, dig.column).count;
    return rows_->passOver(rowCount);
  }
  const bool needsRows = unnests || !plan.digs.empty() || !question.fields.empty() || query_->isUnion ||
                         query_->countsIntegers || !query_->nulls.empty();
  if (!wanted_.empty() && needsRows) return readTogether(rowCount, unnests);
  // Nothing ties a value to its row, so one page is in memory at a time, however many columns there are.
  for (const Wanted& wanted : wanted_) readAlone(wanted, rowCount);
  rows_->addAlike(rowCount);
}

void GroupReader::checkRunning() const {
  if (isStopped_->load(std::memory_order_relaxed))
    throw Error(ErrorCode::Input, "it was not read to its end");
}

GroupReader::Readers& GroupReader::open(const Wanted& wanted, size_t slot, uint64_t rowCount) {
  blamed_ = wanted.leaf;
  require(wanted.leaf->isList ? wanted.chunk->valueCount >= rowCount : wanted.chunk->valueCount == rowCount,
          "it does not have a value for each row");
  if (slot == readers_.size()) readers_.push_back(std::make_unique<Readers>());
  Readers& readers = *readers_[slot];
  readers.chunk.open(*wanted.leaf, *wanted.chunk, storage_, wanted.isOnlyTime);
  readers.group = this;
  readers.leaf = wanted.leaf;
  readers.list.open(wanted.isOfElements);
  return readers;
}

void GroupReader::readAlone(const Wanted& wanted, uint64_t rowCount) {
  ChunkReader& reader = open(wanted, 0, rowCount).chunk;
  bool areFirst = true;
  for (size_t count = reader.available(); count > 0; count = reader.available()) {
    checkRunning();
    Column& column = rows_->block().column(wanted.index);
    reader.readDistinct(count, column);
    rows_->endValues(std::exchange(areFirst, false));
  }
}

void GroupReader::fill(const Wanted& wanted, Readers& readers, size_t count, Column& column) {
  const Leaf& leaf = *wanted.leaf;
  column.isUtf8 = leaf.isList ? leaf.kind > Kind::Text : readers.chunk.isKnownUtf8();
  readers.unfetched = leaf.isList ? 0 : count;
  if (leaf.isList) return readers.list.read(count, column);
  column.shape(readers.chunk.form(), count);
  column.dictionary = &readers.chunk.dictionary();
  column.source = &readers;
}

void GroupReader::readTogether(uint64_t rowCount, bool unnests) {
  for (size_t i = 0; i < wanted_.size(); ++i) open(wanted_[i], i, rowCount);
  for (uint64_t left = rowCount;;) {
    checkRunning();
    size_t count = std::min<uint64_t>(left, rows_->room());
    for (size_t i = 0; i < wanted_.size(); ++i) {
      blamed_ = wanted_[i].leaf;
      Readers& readers = *readers_[i];
      const size_t available =
          blamed_->isList ? readers.list.available(readers.chunk) : readers.chunk.available();
      require((available == 0) == (left == 0), "it does not have its row group's number of rows");
      count = std::min(count, available);
    }
    if (left == 0) return;
    if (unnests) elements_.clear(wanted_.size());
    for (size_t i = 0; i < wanted_.size(); ++i) {
      const Wanted& wanted = wanted_[i];
      blamed_ = wanted.leaf;
      fill(wanted, *readers_[i], count,
           unnests ? elements_.hold(i, wanted.index, wanted.isOfElements)
                   : rows_->block().column(wanted.index));
    }
    if (unnests) {
      elements_.addTo(*rows_, rowCount - left);
    } else {
      rows_->endRows(count, false);
      rows_->flush();
    }
    for (size_t i = 0; i < wanted_.size(); ++i) readers_[i]->chunk.passOver(readers_[i]->unfetched);
    left -= count;
  }
}

}  // namespace nuniq::parquet
