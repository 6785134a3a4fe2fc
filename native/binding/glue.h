// Conversions and error handling that all of the binding shares.
#pragma once

#include <napi.h>

#include <functional>

#include "base/error.h"
#include "base/storage.h"
#include "hash/batch.h"
#include "sketch/columns.h"

namespace nuniq::binding {

using Call = const Napi::CallbackInfo&;

// These take a typed array's memory afresh. No user code may run between that and its use.
NumberArray numbersOf(Napi::Value value);
MutableBytes bytesOf(Napi::Value value);
// A typed array of at least `count` elements of this type.
void* elementsOf(Napi::Value value, NumberType type, size_t count);

template <class T>
T numberOf(Napi::Value value) {
  return static_cast<T>(value.As<Napi::Number>().Int64Value());
}

template <class Enum, size_t Count>
Enum enumOf(Napi::Value value, const std::array<Named<Enum>, Count>& names) {
  const auto chosen = static_cast<Enum>(numberOf<uint8_t>(value));
  if (nameOf(chosen, names) == nullptr) throw Error(ErrorCode::InvalidOption, "unknown option value");
  return chosen;
}

// Parameters cross as their bytes, which the host never looks into.
Parameters parametersOf(Napi::Value value);
void setParameters(Napi::Value value, const Parameters& parameters);
// Joined strings cross as three arguments: the text, its length, and whether it is all Latin-1.
// The result is UTF-8, valid until the next call, and `lengths` are changed to suit it.
std::string_view readText(Call call, size_t index, std::span<int32_t> lengths);

Napi::Buffer<uint8_t> newBuffer(Napi::Env env, size_t size);
Napi::Buffer<uint8_t> newBuffer(Napi::Env env, Bytes content);

// The exception being handled, as a JavaScript error with a code.
Napi::Error currentError(Napi::Env env);

// Asks a NativeMemory (lib/addon/memory.ts) for new arrays, so that the garbage collector owns them.
class JsAllocator final : public Allocator {
 public:
  explicit JsAllocator(Napi::Value memory) : memory_(memory) {}
  Storage replace(size_t privateSize, size_t denseSize) override;

 private:
  Napi::Value memory_;
};

Storage storageOf(Napi::Value privateBytes, Napi::Value denseBytes);

using Callback = Napi::Value (*)(Call);

// Whatever the callback throws becomes a coded error.
void defineCallback(Napi::Object exports, const char* name, Callback callback);

template <auto Function>
void define(Napi::Object exports, const char* name) {
  defineCallback(exports, name, [](Call call) -> Napi::Value {
    if constexpr (std::is_void_v<decltype(Function(call))>) {
      Function(call);
      return {};
    } else {
      return Napi::Value::From(call.Env(), Function(call));
    }
  });
}

// A native object that JavaScript holds. The type's `kTag` keeps one kind from being taken for another.
template <class T>
Napi::Value wrap(Napi::Env env, T object) {
  const auto external =
      Napi::External<T>::New(env, new T(std::move(object)), [](Napi::Env, T* old) { delete old; });
  external.TypeTag(&T::kTag);
  return external;
}

template <class T>
T& unwrap(Napi::Value value) {
  if (!value.IsExternal() || !value.As<Napi::External<T>>().CheckTypeTag(&T::kTag))
    throw Error(ErrorCode::InvalidValue, "not the right kind of handle");
  return *value.As<Napi::External<T>>().Data();
}

// What work off the event loop leaves to be done on it.
using Finish = std::function<Napi::Value(Napi::Env)>;

// Runs `work` on the thread pool, and resolves with its Finish. The call's arguments live until then.
Napi::Promise runAsync(Call call, std::function<Finish()> work);

void defineAlarm(Napi::Object exports);
void defineConstants(Napi::Object exports);
void defineParameters(Napi::Object exports);
void defineSketch(Napi::Object exports);
void defineStored(Napi::Object exports);
void defineOverlap(Napi::Object exports);
void defineMap(Napi::Object exports);
void definePrinter(Napi::Object exports);
void defineScan(Napi::Object exports);
void defineEvents(Napi::Object exports);
void defineInputs(Napi::Object exports);

}  // namespace nuniq::binding
