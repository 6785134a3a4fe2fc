// What a scan has to report, as JavaScript objects.
#pragma once

#include "binding/glue.h"
#include "scan/scan.h"

namespace nuniq::binding {

template <class Items, class Convert>
Napi::Array arrayOf(Napi::Env env, const Items& items, const Convert& convert) {
  auto array = Napi::Array::New(env);
  uint32_t index = 0;
  for (const auto& item : items) array.Set(index++, convert(item));
  return array;
}

Napi::Value toValue(Napi::Env env, const std::optional<Problem>& problem);
Napi::Value toValue(Napi::Env env, const std::optional<Damage>& damage);
Napi::Value toValue(Napi::Env env, const InputResult& result, ColumnIds& ids);
Napi::Value toValue(Napi::Env env, const Scan::News& news, ColumnIds& ids);

}  // namespace nuniq::binding
