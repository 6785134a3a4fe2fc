#include "scan/query/selection.h"

#include <bitset>

#include "scan/query/elements.h"
#include "scan/rows/json_text.h"

namespace nuniq {

namespace {

// Returns whether JSON would have to escape any of it.
bool copyChecking(std::string_view text, char* out) {
  uint64_t stops = 0;
  const auto copy = [&](size_t at, auto piece) {
    std::memcpy(&piece, &text[at], sizeof piece);
    store(out + at, piece);
    const uint64_t word = piece * (~uint64_t{0} / static_cast<decltype(piece)>(-1));
    stops |= jsonStopsIn(word);
  };
  if (text.size() >= 8) {
    for (size_t at = 0; at + 8 < text.size(); at += 8) copy(at, uint64_t{});
    copy(text.size() - 8, uint64_t{});
  } else if (text.size() >= 4) {
    for (const size_t at : {size_t{0}, text.size() - 4}) copy(at, uint32_t{});
  } else if (!text.empty()) {
    for (const size_t at : {size_t{0}, text.size() / 2, text.size() - 1}) copy(at, uint8_t{});
  }
  return stops != 0;
}

// It differs for all texts of fewer than eight bytes.
uint64_t wordOfTiny(std::string_view text) {
  const size_t size = text.size();
  const auto at = [text](size_t i) { return uint64_t{static_cast<uint8_t>(text[i])} << 8 * i; };
  uint64_t word = uint64_t{size} << 56;
  if (size >= 4)
    return word | load<uint32_t>(text.data()) | uint64_t{load<uint32_t>(&text[size - 4])} << 8 * (size - 4);
  return size == 0 ? word : word | at(0) | at(size / 2) | at(size - 1);
}

}  // namespace

void Selection::start(RowBlock& block, const ReadingPlan& plan, Outcome& outcome) {
  block_ = &block;
  question_ = &plan.question;
  outcome_ = &outcome;
  cleaner_.use(plan);
  cleaner_.forget();
  size_ = block.rowCount;
  std::ranges::copy(RowBlock::firstRows(size_), rows_.begin());
  for (Coder& labels : labels_) {
    if (labels.isFull()) labels.clear();
  }
  dropped_ = 0;
}

void Selection::dropRejected() {
  const std::vector<Rejection>& all = outcome_->rejections;
  if (dropped_ == all.size()) return;
  std::bitset<RowBlock::kMaxRows> isRejected;
  for (; dropped_ < all.size(); ++dropped_) isRejected[all[dropped_].row] = true;
  keepRows([&](size_t row) { return !isRejected[row]; });
}

// Of a list that its format has already split.
void Selection::selectElements(Column& field, Column& out) {
  size_t i = 0;
  for (const uint16_t row : rows()) {
    for (; i < field.size() && field.rows[i] <= row; ++i) {
      std::string_view text = field.texts()[i];
      if (field.rows[i] == row) cleaner_.edit(text);
      cleaner_.dropIfNull(text);
      if (field.rows[i] != row || text.empty()) continue;
      out.add({text});
      out.rows.push_back(row);
    }
  }
}

void Selection::splitLists(const Part& part, Column& field, Column& out) {
  if (!field.rows.empty()) return selectElements(field, out);
  field.needText(rows(), cleaner_);
  for (const uint16_t row : rows()) {
    elements_.clear();
    const std::string_view text = field.texts()[row];
    const ListShape shape = splitList(text, cleaner_, elements_);
    if (shape == ListShape::Single) outcome_->notArrays.push_back(row);
    if (shape == ListShape::Broken) {
      reject({row, {ErrorCode::Input, shown(text) + " in " + shown(part.name) + " is not an array"}});
    } else if (!elements_.empty()) {
      std::copy(elements_.begin(), elements_.end(), out.extend(elements_.size()));
      out.rows.insert(out.rows.end(), elements_.size(), row);
    }
  }
}

Column& Selection::valuesOf(const Part& part, Column& spare, std::span<Moment> times) {
  Column& field = block_->columns.at(part.field);
  if (field.rows.empty() ? field.size() != block_->rowCount : !part.isList)
    throw Error(ErrorCode::InvalidOption, "a question does not fit its columns");
  field.need(rows());
  if (!part.isList && part.bucket == Bucket::None) return field;
  spare.clear();
  if (part.isList) {
    splitLists(part, field, spare);
  } else {
    label(part, field, spare, times);
  }
  return spare;
}

// As JSON.stringify gives an array of strings.
std::string_view Selection::joined(std::span<const std::string_view> texts) {
  size_t size = 1;
  for (const std::string_view text : texts) size += text.size() + 3;
  char* const start = cleaner_.reserve(size);
  char* out = start;
  bool needsEscape = false;
  for (const std::string_view text : texts) {
    out = std::copy_n(",\"", 2, out);
    needsEscape |= copyChecking(text, out);
    out += text.size();
    *out++ = '"';
  }
  *start = '[';
  *out++ = ']';
  if (!needsEscape) return cleaner_.keep(out);
  escaped_.clear();
  for (const std::string_view text : texts) appendJsonString(text, escaped_ += escaped_.empty() ? '[' : ',');
  return cleaner_.copy(escaped_ += ']');
}

Column& Selection::codesOf(Column& values, size_t part, Column& spare) {
  if (part >= shortParts_.size()) shortParts_.resize(part + 1);
  Coder& coder = shortParts_[part];
  if (values.form != Column::Form::Text || &values == &spare || coder.isFull()) return values;
  spare.clear();
  spare.shape(Column::Form::Codes, values.size());
  spare.dictionary = &coder.dictionary();
  for (const uint16_t row : rows()) {
    const std::string_view text = values.texts()[row];
    if (text.size() >= sizeof(uint64_t)) return values;
    spare.codes[row] = coder.codeOf(wordOfTiny(text), [text] { return text; });
  }
  return spare;
}

bool Selection::composeCodes(std::span<Column* const> parts, Column& out) {
  const size_t bits = 63 / parts.size();
  const auto fits = [bits](const Column* part) {
    return part->form == Column::Form::Codes && uint64_t{part->dictionary->entries.size()} >> bits == 0;
  };
  if (!std::all_of(parts.begin(), parts.end(), fits)) return false;
  if (parts.size() == 1) {
    out.gather(*parts[0], RowBlock::firstRows(block_->rowCount));
    return true;
  }
  const auto idOf = [](const Column* part) { return part->dictionary->id; };
  if (keys_.isFull() || !std::ranges::equal(parts, keySources_, {}, idOf)) {
    keys_.clear();
    keySources_.resize(parts.size());
    std::transform(parts.begin(), parts.end(), keySources_.begin(), idOf);
  }
  std::array<uint64_t, RowBlock::kMaxRows> tuples;
  std::fill_n(tuples.begin(), size_, 0);
  for (const Column* part : parts) {
    for (size_t i = 0; i < size_; ++i) tuples[i] = tuples[i] << bits | part->codes[rows_[i]];
  }
  out.shape(Column::Form::Codes, block_->rowCount);
  out.dictionary = &keys_.dictionary();
  for (size_t i = 0; i < size_; ++i) {
    out.codes[rows_[i]] = keys_.codeOf(tuples[i], [&] {
      elements_.clear();
      for (const Column* part : parts) elements_.push_back(part->dictionary->entries[part->codes[rows_[i]]]);
      return joined(elements_);
    });
  }
  return true;
}

void Selection::noteWatchedKeys(std::span<Column* const> parts) {
  for (Column* const part : parts) {
    if (part->form != Column::Form::Codes) part->needText(rows(), cleaner_);
  }
  const auto textOf = [](Column* part, size_t row) {
    return part->form == Column::Form::Codes ? part->dictionary->entries[part->codes[row]]
                                             : part->texts()[row];
  };
  for (const uint16_t row : rows()) {
    const auto selects = [&](const KeyWatch& watch) {
      return watch.part < parts.size() &&
             watch.test.judge(textOf(parts[watch.part], row), clock_) == Verdict::Passes;
    };
    if (std::ranges::none_of(keyWatches_, selects)) continue;
    elements_.clear();
    for (Column* const part : parts) elements_.push_back(textOf(part, row));
    ++findings().watchedKeyRows[std::string(joined(elements_))];
  }
}

void Selection::compose(std::span<const Part> parts, bool isKey, Column& out) {
  if (spares_.size() < parts.size()) spares_.resize(parts.size());
  std::vector<Column*> columns;
  const bool notesPeriods = isKey && notesPeriods_ && parts[0].bucket != Bucket::None && !parts[0].isList;
  if (notesPeriods) keyTimes_.assign(block_->rowCount, Moment{Column::kNoTime});
  for (const Part& part : parts) {
    const std::span<Moment> times = notesPeriods && columns.empty() ? keyTimes_ : std::span<Moment>();
    columns.push_back(&valuesOf(part, spares_[columns.size()], times));
    if (part.storedBucket && part.bucket == Bucket::None) noteStoredKey(part);
  }
  dropRejected();
  if (notesPeriods) notePeriods(*columns[0]);
  if (notesPeriods && !keyWatches_.empty() && std::ranges::none_of(parts, &Part::isList))
    noteWatchedKeys(columns);
  out.clear();
  std::vector<Column*> coded = columns;
  for (size_t i = 0; isKey && parts.size() > 1 && i < parts.size(); ++i)
    coded[i] = &codesOf(*columns[i], i, spares_[i]);
  if (isKey && composeCodes(coded, out)) return;
  for (Column* const column : columns) column->needText(rows(), cleaner_);
  const auto listAt = static_cast<size_t>(
      std::find_if(parts.begin(), parts.end(), [](const Part& part) { return part.isList; }) - parts.begin());
  std::vector<std::string_view> texts(parts.size());
  const auto value = [&] {
    if (texts.size() == 1) return texts[0];
    const bool isNull =
        !isKey && std::any_of(texts.begin(), texts.end(), [](std::string_view text) { return text.empty(); });
    return isNull ? std::string_view() : joined(texts);
  };
  if (listAt == parts.size()) {
    std::string_view* const values = out.extend(block_->rowCount);
    std::fill_n(values, block_->rowCount, std::string_view());
    std::string_view last;
    for (const uint16_t row : rows()) {
      bool repeats = !last.empty();
      for (size_t i = 0; i < parts.size(); ++i) {
        const std::string_view text = columns[i]->texts()[row];
        repeats = repeats && isSameText(text, texts[i]);
        texts[i] = text;
      }
      values[row] = last = repeats ? last : value();
    }
    return;
  }
  size_t element = 0;
  for (const uint16_t row : rows()) {
    for (size_t i = 0; i < parts.size(); ++i)
      texts[i] = parts[i].isList ? std::string_view() : columns[i]->texts()[row];
    Column& list = *columns[listAt];
    while (element < list.size() && list.rows[element] < row) ++element;
    const auto isOwn = [&] { return element < list.size() && list.rows[element] == row; };
    size_t bytes = 0;
    do {
      if (isOwn()) texts[listAt] = list.texts()[element++];
      bytes += (*out.extend(1) = value()).size();
      out.rows.push_back(row);
    } while (isOwn() && bytes <= kMaxRowValueBytes);
    if (isOwn())
      reject({row,
              {ErrorCode::Limit, "the values made from one row are longer than 128 MiB"},
              Fault::Other,
              false});
  }
}

}  // namespace nuniq
