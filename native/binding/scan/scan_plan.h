// Plans and reports of a scan, to and from JavaScript objects.
#pragma once

#include "binding/glue.h"
#include "scan/scan.h"

namespace nuniq::binding {

struct FooterHandle {
  static constexpr napi_type_tag kTag = {0x6e756e69712d666f, 0x6f74657200000001};

  std::shared_ptr<const parquet::Footer> footer;
  std::shared_ptr<const File>
      unpacked;  // dropped on closing, so that its memory does not wait for a collection
};

template <class Items, class Convert>
Napi::Array arrayOf(Napi::Env env, const Items& items, const Convert& convert) {
  auto array = Napi::Array::New(env);
  uint32_t index = 0;
  for (const auto& item : items) array.Set(index++, convert(item));
  return array;
}

// Each is a string, or bytes.
std::vector<std::string> textsOf(Napi::Value array);
std::optional<Zone> zoneOf(Napi::Value value, bool isWhole);
// It calls JavaScript, and so serves only within the call.
ZoneFinder zoneFinderOf(Napi::Object query);
Query queryOf(Napi::Object object);
Scan::Pace paceOf(Napi::Object object);
// Only its dialect and encoding.
ReadingPlan dialectPlanOf(Napi::Object object);
ReadingPlan readingPlanOf(Napi::Object object, Scan& scan);
Decoding decodingOf(Napi::Value value);
std::optional<FileRange> fileRangeOf(Napi::Value value);

Napi::Value toValue(Napi::Env env, const std::optional<Damage>& damage);
Napi::Value toValue(Napi::Env env, const Scan::News& news, ColumnIds& ids);

}  // namespace nuniq::binding
