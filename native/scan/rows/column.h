#pragma once

#include <atomic>
#include <span>
#include <string_view>
#include <vector>

#include "scan/question/moment.h"
#include "scan/rows/text_arena.h"

namespace nuniq {

// How a value is written in its file.
enum class Spelling : uint8_t { Plain, Quoted, Escaped, LogEscapes, JsonEscapes, JsonTree };

struct RawValue {
  std::string_view text;
  Spelling spelling = Spelling::Plain;
};

// The texts that codes stand for. Code zero is a null, and two codes may have one text.
struct Dictionary {
  Dictionary() { clear(); }

  void clear() {
    static std::atomic<uint64_t> lastId = 0;
    id = ++lastId;
    entries.assign(1, {});
    longest = 0;
  }

  uint64_t id = 0;  // entries are only added while it lasts, so what is known of a code stays true
  std::vector<std::string_view> entries;
  size_t longest = 0;
};

// What has been worked out for the codes of one dictionary at a time. It starts as zeros.
template <class Fact>
class CodeFacts {
 public:
  Fact* of(const Dictionary& dictionary) {
    if (id_ != dictionary.id) facts_.clear();
    id_ = dictionary.id;
    facts_.resize(dictionary.entries.size());
    return facts_.data();
  }

 private:
  uint64_t id_ = 0;
  std::vector<Fact> facts_;
};

class Column;

// Has a column's values, still encoded.
class ColumnSource {
 public:
  virtual ~ColumnSource() = default;
  virtual void fetch(Column& column, std::span<const uint16_t> rows) = 0;
};

// The values of one column, in the cheapest form that their format has. An empty text is a null.
class Column {
 public:
  // All but text have one value a row. Times are never needed as text.
  enum class Form : uint8_t { Text, Codes, Integers, Times };

  static constexpr int64_t kNoTime = INT64_MIN;  // a null's seconds

  struct Spelt {
    uint32_t position;
    Spelling spelling;
  };

  std::span<std::string_view> texts() { return {texts_.data(), size_}; }
  size_t size() const { return size_; }
  // Either each row has one value, or each value says which row it is of.
  size_t rowOf(size_t position) const { return rows.empty() ? position : rows[position]; }

  // Room for more values, which the caller writes.
  std::string_view* extend(size_t count) {
    if (size_ + count > texts_.size()) texts_.resize(2 * (size_ + count));
    return texts_.data() + ((size_ += count) - count);
  }

  void add(RawValue value) {
    if (value.spelling != Spelling::Plain) spelt.push_back({static_cast<uint32_t>(size_), value.spelling});
    *extend(1) = value.text;
  }

  void truncate(size_t size) { size_ = size; }
  // Makes an empty column one of so many values, which the caller writes.
  void shape(Form given, size_t count);

  // After these, only the values of these rows may be read. Later calls must name no others.
  void need(std::span<const uint16_t> selected) {
    if (ColumnSource* const from = source) {
      source = nullptr;
      from->fetch(*this, selected);
    }
  }
  void needText(std::span<const uint16_t> selected, TextArena& arena);
  // Takes the values of some rows of another, which may repeat.
  void gather(Column& from, std::span<const uint16_t> selected);

  void clear() {
    size_ = 0;
    rows.clear();
    spelt.clear();
    repeats = 0;
    isUtf8 = false;
    form = Form::Text;
    source = nullptr;
  }

  Form form = Form::Text;
  bool isUtf8 = false;  // known to be
  bool isUnsigned = false;
  ColumnSource* source = nullptr;  // until they are needed
  std::vector<uint16_t> rows;
  std::vector<Spelt> spelt;  // the values that are not plain, in order
  uint64_t repeats = 0;      // values that are left out, because equal ones have been counted

  const Dictionary* dictionary = nullptr;
  std::vector<uint32_t> codes;
  std::vector<int64_t> integers;
  std::vector<uint8_t> nulls;  // among the integers; empty if there is none
  std::vector<Moment> moments;

 private:
  std::vector<std::string_view> texts_;
  size_t size_ = 0;
};

}  // namespace nuniq
