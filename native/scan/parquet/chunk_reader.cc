#include "scan/parquet/chunk_reader.h"

#include "base/utf8.h"

namespace nuniq::parquet {

namespace {

constexpr uint64_t kMaxDictionaryEntries = uint64_t{1} << 24;

}  // namespace

void ChunkReader::open(const Leaf& leaf, const Chunk& chunk, Storage& storage, bool isOnlyTime) {
  leaf_ = &leaf;
  isOnlyTime_ = isOnlyTime;
  leftInChunk_ = chunk.valueCount;
  pages_.open(leaf, chunk, storage);
  page_ = {};
  dictionary_.clear();
  isGiven_.clear();
  notGiven_ = 0;
}

void ChunkReader::readDictionary() {
  pages_.load(page_);
  require(page_.encoding == kPlain || page_.encoding == kPlainDictionary, "its dictionary is not plain");
  require(page_.count <= 8 * page_.values.size(), "its dictionary has too few values");
  if (page_.count > kMaxDictionaryEntries)
    throw Error(ErrorCode::Limit, "it has a dictionary of more than 2^24 entries");
  values_.open(*leaf_, kPlain, page_.values);
  dictionary_.clear();
  dictionary_.entries.resize(1 + page_.count);
  const auto all = std::span(dictionary_.entries).subspan(1);
  dictionaryText_.clear();
  for (size_t first = 0; first < all.size(); first += RowBlock::kMaxRows) {
    const auto entries = all.subspan(first, std::min(RowBlock::kMaxRows, all.size() - first));
    values_.read(entries);
    if (!isOnlyTime_) speller_.spell(*leaf_, entries);
    for (const std::string_view text : entries)
      dictionaryText_.insert(dictionaryText_.end(), text.begin(), text.end());
    if (dictionaryText_.size() > kMaxPageBytes)
      throw Error(ErrorCode::Limit, "it has a dictionary of more than 512 MiB");
  }
  // They have stopped moving.
  const char* next = dictionaryText_.data();
  for (std::string_view& text : all) {
    text = {std::exchange(next, next + text.size()), text.size()};
    dictionary_.longest = std::max(dictionary_.longest, text.size());
  }
  isDictionaryUtf8_ = std::all_of(all.begin(), all.end(), [](std::string_view text) { return isUtf8(text); });
  isGiven_.assign(1 + (notGiven_ = all.size()), 0);
}

size_t ChunkReader::available() {
  while (page_.count == 0 && leftInChunk_ > 0) {
    page_ = pages_.next();
    if (page_.isDictionary) {
      readDictionary();
      page_.count = 0;
      continue;
    }
    require(page_.count <= leftInChunk_, "its pages have more values than the footer says");
    leftInChunk_ -= page_.count;
    isLoaded_ = areValuesOpen_ = false;
    passed_ = 0;
  }
  return std::min<uint64_t>(page_.count, RowBlock::kMaxRows);
}

Column::Form ChunkReader::form() const {
  if (isOnlyTime_) return Column::Form::Times;
  if (isCoded()) return Column::Form::Codes;
  return leaf_->kind == Kind::Signed || leaf_->kind == Kind::Unsigned ? Column::Form::Integers
                                                                      : Column::Form::Text;
}

void ChunkReader::catchUp() {
  if (!std::exchange(isLoaded_, true)) {
    pages_.load(page_);
    repetitions_ = {page_.repetitions, 1};
    definitions_ = {page_.definitions, static_cast<unsigned>(std::bit_width(leaf_->maxDefinition))};
  }
  while (passed_ > 0) {
    const size_t count = std::min<uint64_t>(passed_, RowBlock::kMaxRows);
    passed_ -= count;
    const size_t present = takeLevels(count);
    if (isCoded()) {
      codes_.read({batch_.data(), present});
    } else {
      std::array<std::string_view, RowBlock::kMaxRows> unused;
      readStored({unused.data(), present});
    }
  }
}

size_t ChunkReader::readLevels(size_t count) {
  catchUp();
  page_.count -= count;
  return takeLevels(count);
}

size_t ChunkReader::takeLevels(size_t count) {
  const uint32_t most = leaf_->maxDefinition;
  size_t present = count;
  if (most != 0 && !definitions_.takeAll(most, count)) {
    const std::span levels(levels_.data(), count);
    definitions_.read(levels);
    require(*std::max_element(levels.begin(), levels.end()) <= most, "a level is deeper than the schema");
    present = std::count(levels.begin(), levels.end(), most);
  }
  if (present == 0 || std::exchange(areValuesOpen_, true)) return present;
  if (isCoded()) {
    const uint8_t bits = takeBytes(page_.values, 1)[0];
    codes_ = {page_.values, bits};
  } else {
    values_.open(*leaf_, page_.encoding, page_.values);
  }
  return present;
}

void ChunkReader::readCodes(std::span<uint32_t> out) {
  codes_.read(out);
  const auto count = static_cast<uint32_t>(dictionary_.entries.size() - 1);
  uint32_t outside = 0;
  for (uint32_t& code : out) outside |= static_cast<uint32_t>(code++ >= count);
  require(outside == 0, "a value lies outside its dictionary");
}

void ChunkReader::readStored(std::span<std::string_view> out) {
  if (out.empty()) return;
  if (!isCoded()) return values_.read(out);
  readCodes({batch_.data(), out.size()});
  std::transform(batch_.data(), batch_.data() + out.size(), out.begin(),
                 [entries = dictionary_.entries.data()](uint32_t code) { return entries[code]; });
}

template <class Value>
void ChunkReader::spread(std::span<Value> values, size_t present) const {
  for (size_t end = values.size(); end > present; --end)
    values[end - 1] = levels_[end - 1] == leaf_->maxDefinition ? values[--present] : Value();
}

void ChunkReader::spellRows(std::span<std::string_view> values, std::span<const uint16_t> rows,
                            bool hasNulls) {
  if (leaf_->kind <= Kind::Text) return;
  if (!hasNulls && rows.size() == values.size()) return speller_.spell(*leaf_, values);
  std::array<std::string_view, RowBlock::kMaxRows> picked;
  std::array<uint16_t, RowBlock::kMaxRows> places;
  size_t count = 0;
  for (const uint16_t row : rows) {
    picked[count] = values[places[count] = row];
    count += static_cast<size_t>(!hasNulls || levels_[row] == leaf_->maxDefinition);
  }
  speller_.spell(*leaf_, {picked.data(), count});
  for (size_t i = 0; i < count; ++i) values[places[i]] = picked[i];
}

void ChunkReader::read(Column& out, std::span<const uint16_t> rows) {
  const size_t count = out.size();
  const size_t present = readLevels(count);
  if (out.form == Column::Form::Codes) {
    readCodes({out.codes.data(), present});
    return spread(std::span(out.codes).first(count), present);
  }
  if (out.form == Column::Form::Integers) {
    out.isUnsigned = leaf_->kind == Kind::Unsigned;
    if (present > 0) values_.readIntegers({out.integers.data(), present});
    spread(std::span(out.integers).first(count), present);
    out.nulls.resize(present == count ? 0 : count);
    for (size_t i = 0; i < out.nulls.size(); ++i) out.nulls[i] = levels_[i] == leaf_->maxDefinition ? 0 : 1;
    return;
  }
  const std::span<std::string_view> stored = out.texts();
  readStored(stored.first(present));
  spread(stored, present);
  if (out.form == Column::Form::Text) return spellRows(stored, rows, present < count);
  readMoments(*leaf_, stored, rows, out.moments.data());
}

void ChunkReader::readElements(std::span<std::string_view> out, uint32_t* repetitions, bool* areElements) {
  const size_t present = readLevels(out.size());
  for (size_t i = 0; i < out.size(); ++i)
    areElements[i] = present == out.size() || levels_[i] >= leaf_->elementDefinition;
  repetitions_.read({repetitions, out.size()});
  readStored(out.first(present));
  if (!isCoded()) speller_.spell(*leaf_, out.first(present));
  spread(out, present);
}

void ChunkReader::readDistinct(size_t count, Column& out) {
  if (!isCoded()) {
    out.shape(form(), count);
    return read(out, RowBlock::firstRows(count));
  }
  const size_t present = readLevels(count);
  // Once rows have used all entries, the rest of the codes can tell nothing new.
  if (notGiven_ > 0 || isGiven_.size() <= 1) {
    std::string_view* const texts = out.extend(present);
    size_t given = 0;
    readCodes({batch_.data(), present});
    for (const uint32_t code : std::span(batch_).first(present)) {
      texts[given] = dictionary_.entries[code];
      given += std::exchange(isGiven_[code], 1) ^ 1;
    }
    out.truncate(given);
    notGiven_ -= given;
  }
  out.repeats += present - out.size();
}

}  // namespace nuniq::parquet
