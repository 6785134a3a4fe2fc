// Nested JSON, properties and logs, and the decoders that come before them. The result must not depend on how
// the text is cut. The first three bytes choose what it is, the options, and the size of the cuts.
#include "fuzz.h"
#include "outcome.h"

namespace {

using namespace nuniq;

ReadingPlan nestedPlan(bool unnests, bool isDeep, bool findsColumns) {
  ReadingPlan plan{.dialect = {Format::Ndjson}, .findsColumns = findsColumns};
  plan.columns = {
      {"\nk", 0, "k", true}, {"\nt", 0, "t.u", false, false, 1}, {"\nl", 0, "a[].l[]", false, true}};
  plan.question = {.key = {{0}}, .compounds = {{3, {{2, Bucket::None, true}}}}, .fields = {0, 2}};
  if (unnests) plan.columns[2].path = "a.l[]";
  if (unnests) plan.unnested.push_back({"\na", 0, "a"});
  if (unnests && isDeep) plan.unnested.push_back({"\nb", 0, "b.c"});
  return plan;
}

ReadingPlan propertiesPlan() {
  return {.dialect = {Format::Csv, '\t', 0},
          .columns = {{"k", 0}, {"u", 1}, {"l", 1}},
          .digs = {{1, ".t.u", "p"}, {2, ".a[].l[]", "p"}},
          .question = {.key = {{0}}, .compounds = {{3, {{2, Bucket::None, true}}}}, .fields = {0, 2}},
          .width = 2};
}

// Each field is two bytes of the first line: what it holds and gives, and the byte after it.
ReadingPlan templatePlan(std::string_view& text, uint8_t options) {
  ReadingPlan plan{.dialect = {Format::Log}, .question = {.key = {{0}}, .fields = {0}}};
  LogTemplate& form = plan.logTemplate;
  form.escaping = static_cast<Escaping>(options % kEscapings.size());
  do {
    const auto kind = static_cast<uint8_t>(text[0]);
    const std::string after = text[1] == '\n' ? "" : std::string(1 + kind / 128, text[1]);
    form.columns.push_back({form.fields.size(), static_cast<Portion>(kind % kPortions.size())});
    plan.columns.push_back({std::to_string(plan.width), plan.width});
    form.fields.push_back({"f", static_cast<Holds>(kind % kHoldings.size()), size_t{kind} / 100, after});
    ++plan.width;
    text.remove_prefix(2);
  } while (text.size() >= 2 && plan.width < 8 && !form.fields.back().after.empty());
  form.required = options < 128 ? plan.width : 1;
  return plan;
}

ReadingPlan headedPlan(char delimiter, bool findsColumns) {
  return {.dialect = {Format::HeadedLog, delimiter},
          .columns = {{"\nk", 0, "k", true}, {"\nt", 0, "timestamp"}},
          .findsColumns = findsColumns,
          .question = {.key = {{0}}, .fields = {0}},
          .header = "#Fields: k date time",
          .unset = {"-"}};
}

// Or what is wrong with it.
std::string decoded(const Decoding& decoding, std::string_view stored, size_t step) {
  const std::unique_ptr<StreamDecoder> decoder = StreamDecoder::of(decoding);
  std::string text;
  std::vector<uint8_t> buffer(step);
  for (bool isLast = false; !isLast && text.size() < size_t{1} << 18;) {
    isLast = stored.empty();
    Bytes in(reinterpret_cast<const uint8_t*>(stored.data()), std::min(step, stored.size()));
    stored.remove_prefix(in.size());
    for (MutableBytes room; room.empty() || !in.empty();) {
      room = buffer;
      const std::optional<Damage> damage = decoder->decodeSome(in, room);
      text.append(asText(Bytes(buffer).first(step - room.size())));
      if (damage) return damage->message;
    }
  }
  if (text.size() >= size_t{1} << 18) return {};
  return text + decoder->end().value_or(Damage{}).message;
}

std::string checkedText(const Decoding& decoding, std::string_view stored, size_t step) {
  std::string text = decoded(decoding, stored, 1 << 14);
  require(text.empty() || text == decoded(decoding, stored, step),
          "a decoder's text does not depend on its steps");
  return text;
}

// An object in pieces counts as it does whole.
void checkPieces(const Query& query, std::string_view text, bool unnests, size_t step) {
  const std::string lines = checkedText({.splitsJson = true}, text, step);
  Wrapper wrapper{.array = "a", .names = {"k", "t.u"}, .givesAround = true, .wholeBytes = 0};
  const std::string arounds = checkedText({.wrapper = wrapper}, lines, step);
  for (size_t at = 0, end = 0; (end = arounds.find('\n', at)) != std::string::npos; at = end + 1)
    wrapper.arounds.push_back(arounds.substr(at, end - at));
  wrapper.givesAround = false;
  ReadingPlan plan = nestedPlan(unnests, false, false);
  plan.isSplit = true;
  const test::Scanned whole = test::scanHere(query, plan, lines, 4096);
  const test::Scanned cut = test::scanHere(query, plan, checkedText({.wrapper = wrapper}, lines, step), 4096);
  const Report& report = whole.result.report;
  // Of a repeated key only the last counts, and a piece cannot know that another follows.
  const auto isRepeated = [&](std::string_view key) { return lines.find(key) != lines.rfind(key); };
  if (report.failure || report.badRows > 0 || isRepeated("\"a\"") || isRepeated("\"t") ||
      isRepeated("\"k\"") || lines.find("\\u") != std::string::npos ||
      lines.find("\"a[") != std::string::npos)
    return;
  require(cut.result.report.rows == report.rows && cut.stored == whole.stored,
          "pieces count as the whole does");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 5) return -1;
  const auto has = [options = data[1]](int bit) { return (options >> bit & 1) != 0; };
  const Query query{.parameters = {.type = SketchType::UltraLogLog, .precision = 6, .q = 58},
                    .isGrouped = true,
                    .skipBadRows = !has(3)};
  std::string_view text = asText({data + 3, size - 3});
  const size_t step = 1 + data[2] + size / 16;
  ReadingPlan plan;
  switch (data[0] % 6) {
    case 0:
      plan = nestedPlan(has(0), has(1), has(2));
      break;
    case 1:
      plan = propertiesPlan();
      break;
    case 2:
      plan = templatePlan(text, data[1]);
      break;
    case 3:
      plan = headedPlan(has(0) ? '\t' : ' ', has(2));
      break;
    case 4:
      checkPieces(query, text, has(0), step);
      return 0;
    default:
      checkedText({has(0) ? Compression::ZipStored : Compression::ZipDeflated, 0, data[1]}, text, step);
      return 0;
  }
  require(test::outcomeOf(query, plan, text, step) == test::outcomeOf(query, plan, text, size),
          "the result does not depend on the blocks");
  return 0;
}
