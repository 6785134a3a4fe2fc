#include "scan/rows/rows.h"

#include "base/utf8.h"
#include "kernels/kernels.h"
#include "scan/rows/sample.h"

namespace nuniq {

namespace {

// With many columns a block has fewer rows, so that it stays in the cache.
constexpr size_t kValuesInBlock = 16384;
constexpr size_t kFewestRows = 16;

const uint8_t* bytesOf(std::string_view text) { return reinterpret_cast<const uint8_t*>(text.data()); }

}  // namespace

Report Rows::collect(std::string_view chunk, uint64_t sampled, const ReadingPlan& plan,
                     const std::function<uint64_t()>& read) {
  clear();
  chunk_ = chunk;
  sampled_ = sampled;
  plan_ = &plan;
  chunkIsUtf8_.reset();
  blamed_ = nullptr;
  firstRow_ = 0;
  firstBadRow_.reset();
  capacity_ = std::clamp(kValuesInBlock / (plan.columns.size() + 1), kFewestRows, RowBlock::kMaxRows);
  cleaner_.use(plan);
  try {
    try {
      report_.lines = read();
    } catch (const Error& error) {
      // One of the rows before it may fail too, and comes first.
      flush();
      throw Failure{blamedPlace(), error, Fault::Other, false};
    }
    flush();
  } catch (const Failure& failure) {
    report_.failure = problemOf(failure);
  }
  if (firstBadRow_) report_.firstBadRow = problemOf(*firstBadRow_);
  return std::exchange(report_, {});
}

std::optional<uint64_t> Rows::blamedPlace() const {
  return blamed_ == nullptr ? std::nullopt : std::optional<uint64_t>(blamed_ - chunk_.data());
}

void Rows::noteAt(Note note, uint64_t place) {
  Noted& noted = report_.notes[static_cast<size_t>(note)];
  if (noted.count++ == 0) noted.firstLine = lineOf(place);
}

uint64_t Rows::placeOf(size_t row) const {
  if (!isNumbered()) return starts_[row] - chunk_.data();
  return firstRow_ + (offsets_.empty() ? row : offsets_[row]);
}

uint64_t Rows::lineOf(uint64_t place) const {
  if (plan_->isSplit) return std::count(chunk_.data(), chunk_.data() + place, '\n');
  return isNumbered() ? place : kernels().countLineEnds(bytesOf(chunk_), place);
}

Problem Rows::problemOf(const Failure& failure) const {
  const auto line = failure.place ? std::optional(lineOf(*failure.place)) : std::nullopt;
  return {line, failure.error.code(), failure.error.what(), failure.fault, failure.isSkippable};
}

void Rows::badRow(Fault fault, const std::string& message) {
  // One of the rows before it may fail too, and comes first.
  if (!query_->skipBadRows) flush();
  refuse({blamedPlace(), {ErrorCode::Input, message}, fault});
}

void Rows::refuse(const Failure& failure) {
  if (!query_->skipBadRows) throw Failure(failure);
  ++report_.badRows;
  if (!firstBadRow_ || failure.place < firstBadRow_->place) firstBadRow_ = failure;
}

// Values are cut at ASCII bytes, so one vector pass over the chunk vouches for all of them.
bool Rows::isUtf8Throughout() {
  if (allAscii_) return true;
  if (!chunkIsUtf8_) chunkIsUtf8_ = kernels().isUtf8(bytesOf(chunk_), chunk_.size());
  return *chunkIsUtf8_;
}

bool Rows::isVerbatim(ColumnIndex index) const {
  const std::vector<ColumnIndex>& verbatim = plan_->question.verbatim;
  return std::find(verbatim.begin(), verbatim.end(), index) != verbatim.end();
}

void Rows::needText(Column& column) {
  if (column.source != nullptr || column.form != Column::Form::Text)
    column.needText(RowBlock::firstRows(column.size()), cleaner_);
}

void Rows::clean(ColumnIndex index, bool isUtf8) {
  Column& column = block_.columns[index];
  if (column.form == Column::Form::Times) return;
  // Parquet's bytes are counted as they are, unless they are to be handled as text.
  isUtf8 = isUtf8 || column.isUtf8 || (isNumbered() && !edits(index) && !plan_->question.hasField(index));
  if (!isUtf8 || edits(index) || cleaner_.hasNulls() || query_->isUnion) needText(column);
  const std::span<std::string_view> texts = column.texts();
  for (size_t i = 0; !isUtf8 && i < texts.size(); ++i) {
    if (nuniq::isUtf8(texts[i])) continue;
    texts[i] = {};
    outcome_.rejections.push_back(
        {column.rowOf(i), {ErrorCode::Input, "a value is not valid UTF-8"}, Fault::Encoding, true, index});
  }
  for (const auto& [position, spelling] : column.spelt) cleaner_.unspell(texts[position], spelling);
  const size_t edited = edits(index) ? texts.size() : 0;
  for (size_t i = 0; i < edited; ++i) cleaner_.edit(texts[i]);
  for (size_t i = 0; cleaner_.hasNulls() && i < texts.size(); ++i) cleaner_.dropIfNull(texts[i]);
}

void Rows::sample(ColumnIndex index, size_t values) {
  Column& column = block_.columns[index];
  if (column.form == Column::Form::Times) return;
  needText(column);
  sampleValues(column.texts().first(values), index, report_.findings);
}

size_t Rows::sampledRows() const {
  size_t rows = 0;
  while (rows < block_.rowCount && placeOf(rows) < sampled_) ++rows;
  return rows;
}

void Rows::sampleRows() {
  const size_t rows = sampledRows();
  if (rows == 0) return;
  for (const ColumnIndex index : block_.used) {
    const std::vector<uint16_t>& own = block_.columns[index].rows;
    const auto values = own.empty() ? rows : std::lower_bound(own.begin(), own.end(), rows) - own.begin();
    sample(index, std::min<size_t>(values, block_.columns[index].size()));
  }
}

// In the rows' order, so that which error comes first does not depend on the blocks.
void Rows::settle() {
  std::vector<Rejection>& rejections = outcome_.rejections;
  std::stable_sort(rejections.begin(), rejections.end(),
                   [](const Rejection& a, const Rejection& b) { return a.row < b.row; });
  size_t bad = 0;
  for (size_t i = 0; i < rejections.size(); ++i) {
    const auto& [row, error, fault, isSkippable, column] = rejections[i];
    if (i > 0 && rejections[i - 1].row == row) continue;
    if (!isSkippable) throw Failure{placeOf(row), error, fault, false};
    refuse({placeOf(row), error, fault});
    ++bad;
  }
  std::vector<uint16_t>& odd = outcome_.notArrays;
  std::sort(odd.begin(), odd.end());
  odd.erase(std::unique(odd.begin(), odd.end()), odd.end());
  for (const uint16_t row : odd) noteAt(Note::NotArray, placeOf(row));
  report_.rows += outcome_.counted;
  report_.filteredRows += block_.rowCount - outcome_.counted - bad;
}

void Rows::makeFinal() {
  for (const Dig& dig : plan_->digs) {
    needText(block_.columns.at(dig.column));
    digger_.digColumn(dig, block_, sampledRows(), outcome_);
  }
  const bool isUtf8 = !isNumbered() && isUtf8Throughout();
  for (const ColumnIndex index : block_.used) clean(index, isUtf8);
  for (const Constant& constant : plan_->constants) {
    std::string_view text = constant.text;
    if (edits(constant.column)) cleaner_.edit(text);
    cleaner_.dropIfNull(text);
    std::fill_n(block_.column(constant.column).extend(block_.rowCount), block_.rowCount, text);
  }
  sampleRows();
  for (const ColumnIndex index : block_.used) {
    if (plan_->watchesNumbers && !plan_->question.hasField(index))
      noteWholeNumbers(block_.columns[index].texts(), index, report_.findings);
  }
}

void Rows::flush() {
  if (block_.rowCount == 0) return;
  outcome_.findings = &report_.findings;
  try {
    makeFinal();
    if (!plan_->isProbe) sink_->take(block_, *plan_, outcome_);
  } catch (const Error& error) {
    throw Failure{std::nullopt, error};
  }
  settle();
  firstRow_ += block_.rowCount;
  clear();
}

void Rows::endValues(bool areFirst) {
  for (const ColumnIndex index : block_.used) {
    clean(index, false);
    if (areFirst) sample(index, std::min<uint64_t>(sampled_, block_.columns[index].size()));
    sink_->takeValues(index, block_.columns[index]);
  }
  clear();
}

void Rows::addAlike(uint64_t count) {
  endRows(1, true);
  flush();
  for (uint64_t* rows : {&report_.rows, &report_.filteredRows, &report_.badRows}) *rows *= count;
}

void Rows::addUncounted(const std::function<void()>& add) {
  flush();
  const std::pair before{report_.rows, report_.filteredRows};
  add();
  flush();
  std::tie(report_.rows, report_.filteredRows) = before;
}

void Rows::clear() {
  for (const ColumnIndex index : block_.used) block_.columns[index].clear();
  block_.used.clear();
  block_.rowCount = 0;
  outcome_ = {};
  allAscii_ = true;
  offsets_ = {};
  cleaner_.forget();
  digger_.forget();
}

}  // namespace nuniq
