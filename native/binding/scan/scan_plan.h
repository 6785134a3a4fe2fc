// A scan's plans, from JavaScript objects.
#pragma once

#include "binding/glue.h"
#include "scan/scan.h"

namespace nuniq::binding {

struct FooterHandle {
  static constexpr napi_type_tag kTag = {0x6e756e69712d666f, 0x6f74657200000001};

  // Both are dropped on closing, so that their memory does not wait for a collection.
  std::shared_ptr<const parquet::Footer> footer;
  std::shared_ptr<const File> unpacked;
};

// Each is a string, or bytes.
std::vector<std::string> textsOf(Napi::Value array);
std::optional<Zone> zoneOf(Napi::Value value, bool isWhole);
// It calls JavaScript, and so serves only within the call.
ZoneFinder zoneFinderOf(Napi::Object query);
Query queryOf(Napi::Object object);
Scan::Pace paceOf(Napi::Object object);
// Only its dialect.
ReadingPlan dialectPlanOf(Napi::Object object);
ReadingPlan readingPlanOf(Napi::Object object, const Query& query, ColumnIds& ids);
Decoding decodingOf(Napi::Value value);
std::optional<FileRange> fileRangeOf(Napi::Value value);

}  // namespace nuniq::binding
