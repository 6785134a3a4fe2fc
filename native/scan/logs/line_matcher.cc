#include "scan/logs/line_matcher.h"

#include <bit>

#include "base/bytes.h"
#include "base/utf8.h"

namespace nuniq {

namespace {

constexpr uint64_t kEachByte = 0x0101010101010101;

bool isInNumber(char byte) { return isDigit(byte) || byte == '.' || byte == '-'; }

// Of a space in "a, b : c".
bool joinsWords(std::string_view line, size_t at) {
  return at > 0 &&
         (line[at - 1] == ',' || line.substr(at).starts_with(" : ") || line.substr(0, at).ends_with(" :"));
}

bool isWholeRequest(std::string_view text) {
  return text.empty() || text == "-" ||
         text.substr(text.size() - std::min<size_t>(text.size(), 9)).find(" HTTP/") != std::string_view::npos;
}

}  // namespace

LineMatcher::LineMatcher(const LogTemplate& form, size_t wanted) : form_(&form) {
  const bool isOpen = form.required < form.fields.size();
  // The field after the last one that is wanted shows whether that has ended in the right place.
  const size_t count =
      isOpen ? std::clamp(wanted + 1, form.required, form.fields.size()) : form.fields.size();
  for (size_t i = 0; i < count; ++i) {
    const LogTemplate::Field& field = form.fields[i];
    const char next = field.after.empty() ? '\n' : field.after[0];
    const bool isSpaced =
        field.holds == Holds::Request || field.holds == Holds::InQuotes || field.holds == Holds::Anything;
    const auto spread = [](char byte) { return static_cast<uint8_t>(byte) * kEachByte; };
    steps_.push_back({&field,
                      {spread(next), spread(isSpaced ? next : ' '), spread('"'), spread('\\')},
                      isOpen && i + 1 >= form.required,
                      !isOpen && i + 1 == count});
  }
}

// Or the line's size.
inline size_t LineMatcher::nextStop(const Step& step, size_t from) const {
  if (step.field->holds == Holds::Number) {
    while (from < line_.size() && isInNumber(line_[from]) && line_[from] != static_cast<char>(step.stops[0]))
      ++from;
    return from;
  }
  for (; from < line_.size(); from += 8) {
    const char* const bytes = line_.data() + from;
    uint64_t word = 0;
    if (readable_ - bytes >= 8) [[likely]] {
      word = load<uint64_t>(bytes);
    } else {
      std::memcpy(&word, bytes, readable_ - bytes);
    }
    uint64_t found = 0;
    for (const uint64_t stop : step.stops) found |= ((word ^ stop) - kEachByte) & ~(word ^ stop);
    found &= 0x80 * kEachByte;
    if (found != 0) return std::min(from + std::countr_zero(found) / 8, line_.size());
  }
  return line_.size();
}

inline bool LineMatcher::endsAt(const Step& step, size_t at) const {
  const auto& [name, holds, leastBytes, after] = *step.field;
  const std::string_view text(line_.data() + step.start, at - step.start);
  const std::string_view rest(line_.data() + at, line_.size() - at);
  const bool isFollowed = after.size() == 1 ? rest.starts_with(after[0]) : rest.starts_with(after);
  if (!(isFollowed || (step.mayEndLine && rest.empty())) || text.size() < leastBytes) return false;
  if (step.mustEndLine && rest.find_first_not_of(" \t", after.size()) != std::string_view::npos) return false;
  switch (holds) {
    case Holds::Words:
      return !rest.starts_with(' ') || !joinsWords(line_, at);
    case Holds::Request:
      return isWholeRequest(text);
    case Holds::Quotable:
      return !text.starts_with('"') || (text.size() > 1 && text.back() == '"');
    default:
      return true;
  }
}

// Of a byte that it stops at.
inline bool LineMatcher::mayHold(const Step& step, size_t at) const {
  const char byte = line_[at];
  const bool isBareQuote = byte == '"' && form_->escaping != Escaping::None;
  switch (step.field->holds) {
    case Holds::Number:
      return isInNumber(byte);
    case Holds::Word:
      return byte != ' ' && !isBareQuote;
    case Holds::Words:
      return byte == ' ' ? joinsWords(line_, at) : !isBareQuote;
    case Holds::InQuotes:
      return !isBareQuote;
    case Holds::Quotable:
      return line_[step.start] == '"' || (byte != ' ' && byte != '"');
    default:
      return true;
  }
}

inline bool LineMatcher::findEnd(Step& step) const {
  size_t at = step.start;
  if (step.untried > at) [[unlikely]] {
    if (step.untried > line_.size() || !mayHold(step, step.untried - 1)) return false;
    at = step.untried;
  }
  for (;; ++at) {
    at = nextStop(step, at);
    step.untried = at + 1;
    step.end = at;
    if (endsAt(step, at)) return true;
    if (at == line_.size() || !mayHold(step, at)) return false;
    const bool escapes = line_[at] == '\\' && form_->escaping != Escaping::None && at + 1 < line_.size();
    if (escapes && (line_[at + 1] == '"' || line_[at + 1] == '\\')) ++at;
  }
}

bool LineMatcher::match(std::string_view line, const char* readable) {
  line_ = line;
  readable_ = readable;
  reached_ = 0;
  if (!line.starts_with(form_->start)) return false;
  steps_[0].start = form_->start.size();
  steps_[0].untried = 0;
  for (size_t i = 0;;) {
    Step& step = steps_[i];
    if (!findEnd(step)) {
      if (i-- == 0) return false;
      continue;
    }
    found_ = ++i;
    if (i == steps_.size() || (step.mayEndLine && step.end == line.size())) return true;
    steps_[i].start = step.end + step.field->after.size();
    if (i > reached_) steps_[reached_ = i].untried = 0;
  }
}

std::string_view LineMatcher::field(size_t position) const {
  if (position >= found_) return {};
  const Step& step = steps_[position];
  const std::string_view text(line_.data() + step.start, step.end - step.start);
  return step.field->holds == Holds::Quotable && text.starts_with('"') ? text.substr(1, text.size() - 2)
                                                                       : text;
}

}  // namespace nuniq
