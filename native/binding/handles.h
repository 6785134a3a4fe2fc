// A sketch crosses as three arguments: its NativeMemory, and that one's private and dense bytes.
#pragma once

#include "binding/glue.h"
#include "map/sketch_map.h"
#include "sketch/sketch.h"

namespace nuniq::binding {

// The sketch at the start of a call's arguments.
class SketchArgument {
 public:
  explicit SketchArgument(Call call)
      : allocator_(call[0]), sketch_(storageOf(call[1], call[2]), allocator_) {}
  SketchArgument(const SketchArgument&) = delete;
  SketchArgument& operator=(const SketchArgument&) = delete;

  Sketch* operator->() { return &sketch_; }
  Sketch& operator*() { return sketch_; }

 private:
  JsAllocator allocator_;
  Sketch sketch_;
};

// A sketch that is only read, given as its private and dense bytes from `index` on.
inline SketchView viewOf(Call call, size_t index) {
  HeapAllocator unused;
  return Sketch(storageOf(call[index], call[index + 1]), unused).view();
}

// Frees a large block as soon as the map has left it. Left to the collector, such blocks bring on its full
// passes.
class MapAllocator final : public Allocator {
 public:
  explicit MapAllocator(Napi::Value memory) : memory_(memory.As<Napi::Object>()) {}

  Storage replace(size_t privateSize, size_t denseSize) override {
    constexpr size_t kLarge = size_t{1} << 20;
    old_ = privateSize < kLarge ? Napi::Value() : memory_.Get("privateBytes");
    return JsAllocator(memory_).replace(privateSize, denseSize);
  }

  void releaseOld() override {
    // If the runtime cannot, the collector still will.
    if (!old_.IsEmpty()) napi_detach_arraybuffer(old_.Env(), old_.As<Napi::TypedArray>().ArrayBuffer());
  }

 private:
  Napi::Object memory_;
  Napi::Value old_;
};

// Of a NativeMemory. `field` is the name of its private bytes.
template <class Change>
void changeMap(Napi::Value memory, Napi::String field, const Change& change) {
  MapAllocator allocator(memory);
  SketchMap map({bytesOf(memory.As<Napi::Object>().Get(field)), {}}, allocator);
  change(map);
}

}  // namespace nuniq::binding
