#include "scan/input.h"

#include <unordered_set>

namespace nuniq {

namespace {

// The readers trust these.
void checkPlan(const ReadingPlan& plan) {
  checkColumnCount(plan.width);
  checkColumnCount(plan.usualSurplus);
  std::unordered_set<std::string_view> ids;
  const auto fits = [&](const WantedColumn& column) {
    return (plan.dialect.format != Format::Csv && plan.dialect.format != Format::Log) ||
           column.field < plan.width;
  };
  for (const WantedColumn& column : plan.columns) {
    if (!fits(column) || !ids.insert(column.id).second)
      throw Error(ErrorCode::InvalidOption, "a column lies outside the header, or is named twice");
  }
}

}  // namespace

Input::Input(size_t number, ReadingPlan plan, std::optional<FileRange> file, size_t blockBytes, size_t lanes)
    : number_(number),
      plan_(std::move(plan)),
      range_(std::move(file)),
      blockBytes_(blockBytes),
      seams_(plan_.dialect),
      readers_(lanes) {
  checkPlan(plan_);
  const bool isParquet = footer() != nullptr || (needsComparing() && range_->model->footer);
  if ((plan_.dialect.format == Format::Parquet) != isParquet ||
      (footer() != nullptr && range_->end > footer()->rowGroups().size()))
    throw Error(ErrorCode::InvalidOption, "a plan does not fit its file");
  if (range_ && !isSerial() && range_->start > range_->end)
    throw Error(ErrorCode::InvalidOption, "a range ends before it starts");
  isAllTaken_ = footer() != nullptr && range_->start == range_->end;
}

const File& Input::file() {
  if (range_->unpacked) return *range_->unpacked;
  const std::lock_guard lock(opening_);
  if (file_) return *file_;
  auto opened = std::make_unique<File>(range_->path);
  const std::string_view expected =
      footer() == nullptr ? range_->firstBytes : asText(footer()->bytes()).substr(0, 65536);
  std::string found(expected.size(), 0);
  if (opened->read(footer() == nullptr ? 0 : footer()->start(), found) != found.size() || found != expected) {
    throw Error(ErrorCode::Input, "the file was replaced or rewritten while it was read");
  }
  file_ = std::move(opened);
  return *file_;
}

std::optional<Model::Match> Input::compare() noexcept {
  try {
    return range_->model->match(file(), range_->end);
  } catch (...) {
    // The host then looks for itself, and says what is wrong.
    return std::nullopt;
  }
}

void Input::endComparing(const std::optional<Model::Match>& match) {
  isLoading_ = false;
  range_->decoding = std::exchange(range_->model, nullptr)->decoding;
  isUnlike_ = isAllTaken_ = !match;
  if (!match) return;
  range_->start = match->start;
  range_->end = match->end;
  range_->footer = match->footer;
  isAllTaken_ = match->footer && match->end == 0;
}

void Input::load(Block& block) noexcept {
  try {
    loadOrThrow(block);
  } catch (...) {
    block.failure = currentFailure();
    block.ending = Ending::CutOff;
  }
}

void Input::loadOrThrow(Block& block) {
  if (!block.buffer.exists()) block.buffer = BlockBuffer(blockBytes_);
  if (range_->pipe) return range_->pipe->load(block, isStopped_);
  const File& opened = file();
  if (isSerial()) {
    if (!stored_)
      stored_ =
          std::make_unique<StoredText>(range_->decoding, range_->storedFrom, range_->end, range_->start);
    return stored_->load(opened, block);
  }
  opened.readAll(range_->start + block.offset,
                 {reinterpret_cast<uint8_t*>(block.buffer.room().data()), block.size});
  char next = 0;
  if (block.ending == Ending::Complete && range_->endsFile && opened.read(range_->end, {&next, 1}) == 1) {
    // The writer may have been halfway through a record when the size was taken.
    block.ending = Ending::CutOff;
    hasGrown_ = true;
  }
}

Reader& Input::readerOf(size_t lane, ColumnIds& ids) {
  if (!readers_[lane]) readers_[lane] = readerFor(plan_, ids);
  return *readers_[lane];
}

void Input::queue(Block block) {
  if (!isStopped_) queued_.push_back(std::move(block));
}

Block Input::take() {
  Block block;
  if (footer() != nullptr) {
    const uint64_t rowGroup = range_->start + taken_;
    isAllTaken_ = rowGroup + 1 == range_->end;
    block = {.number = taken_++, .offset = rowGroup, .storedBytes = footer()->rowGroups()[rowGroup].bytes};
    if (!isFedGroups()) return block;
    block.fetched = std::move(queued_.front().fetched);
    queued_.pop_front();
    return block;
  }
  if (!isQueued()) {
    const uint64_t left = range_->end - range_->start - taken_ * blockBytes_;
    block.storedBytes = block.size = std::min<uint64_t>(left, blockBytes_);
    block.ending = left <= blockBytes_ ? Ending::Complete : Ending::More;
  } else {
    block = std::move(queued_.front());
    queued_.pop_front();
  }
  block.offset = taken_ * blockBytes_;
  block.number = taken_++;
  isAllTaken_ = block.ending != Ending::More;
  return block;
}

void Input::endLoading(Block block) {
  isLoading_ = false;
  isAllLoaded_ = block.ending != Ending::More;
  queue(std::move(block));
}

void Input::settle(uint64_t block, Report report) {
  early_.emplace(block, std::move(report));
  for (auto next = early_.begin(); next != early_.end() && next->first == settled_;
       next = early_.erase(next)) {
    report_.append(std::move(next->second));
    ++settled_;
  }
}

void Input::stop() {
  isStopped_ = true;
  queued_.clear();
}

InputResult Input::result() const {
  InputResult result{number_, report_, {}, hasGrown_, stored_ ? stored_->damage() : std::nullopt, isUnlike_};
  for (const auto& reader : readers_) {
    if (reader) reader->addSightings(result.sightings);
  }
  std::vector<Sighting>& columns = result.sightings;
  std::stable_sort(columns.begin(), columns.end(),
                   [](const Sighting& a, const Sighting& b) { return a.offset < b.offset; });
  std::unordered_set<std::string> seen;
  std::erase_if(columns, [&](const Sighting& sighting) { return !seen.insert(sighting.id).second; });
  return result;
}

}  // namespace nuniq
