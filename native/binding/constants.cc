// The core's enums, limits and sizes, so that the host keeps no copies of them.
#include "base/limits.h"
#include "binding/glue.h"
#include "map/key_printer.h"
#include "overlap/overlap.h"
#include "overlap/venn/regions.h"
#include "scan/codecs/stream_decoder.h"
#include "scan/logs/access_log.h"
#include "scan/rows/plan.h"

namespace nuniq::binding {

namespace {

template <class Enum, size_t Count>
Napi::Object numbersByName(Napi::Env env, const std::array<Named<Enum>, Count>& names) {
  auto object = Napi::Object::New(env);
  for (const auto& [value, name] : names) object.Set(name, static_cast<int>(value));
  return object;
}

Napi::Object objectOf(Napi::Env env, std::initializer_list<Named<double>> numbers) {
  auto object = Napi::Object::New(env);
  for (const auto& [value, name] : numbers) object.Set(name, value);
  return object;
}

void checkKey(Call call) { checkKeySize(numberOf<size_t>(call[0])); }
void checkRecord(Call call) { checkRecordSize(numberOf<size_t>(call[0])); }
void checkColumns(Call call) { checkColumnCount(numberOf<size_t>(call[0])); }

}  // namespace

void defineConstants(Napi::Object exports) {
  const Napi::Env env = exports.Env();
  exports.Set("sketchTypes", numbersByName(env, kSketchTypes));
  exports.Set("hashes", numbersByName(env, kHashKinds));
  exports.Set("methods", numbersByName(env, kMethods));
  exports.Set("overlapMethods", numbersByName(env, kOverlapMethods));
  exports.Set("contents", numbersByName(env, kContents));
  exports.Set("formats", numbersByName(env, kFormats));
  exports.Set("compressions", numbersByName(env, kCompressions));
  exports.Set("surpluses", numbersByName(env, kSurpluses));
  exports.Set("buckets", numbersByName(env, kBuckets));
  exports.Set("relations", numbersByName(env, kRelations));
  exports.Set("lineSlots", numbersByName(env, kLineSlots));
  exports.Set("holdings", numbersByName(env, kHoldings));
  exports.Set("portions", numbersByName(env, kPortions));
  exports.Set("escapings", numbersByName(env, kEscapings));
  exports.Set("logFields", numbersByName(env, kLogFields));
  exports.Set("errorCodes", numbersByName(env, kErrorCodes));
  exports.Set("batchEntries", objectOf(env, {{kNumberEntry, "number"},
                                             {kWordEntry, "word"},
                                             {kHashEntry, "hash"},
                                             {kBytesEntry, "bytes"}}));
  exports.Set("limits", objectOf(env, {{kMinPrecision, "minPrecision"},
                                       {kMaxPrecision, "maxPrecision"},
                                       {kMaxKeyBytes, "keyBytes"},
                                       {kMaxRecordBytes, "recordBytes"},
                                       {kMaxColumns, "columns"},
                                       {kMaxSets, "sets"},
                                       {Zone::kLastListedYear, "zoneYear"}}));
  exports.Set("bytesOf", objectOf(env, {{kHeaderBytes, "header"},
                                        {sizeof(Parameters), "parameters"},
                                        {sizeof(Overlap), "overlap"}}));
  define<checkKey>(exports, "checkKeySize");
  define<checkRecord>(exports, "checkRecordSize");
  define<checkColumns>(exports, "checkColumnCount");
}

}  // namespace nuniq::binding
