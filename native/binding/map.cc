// A map crosses as its NativeMemory and that one's private bytes.
#include "binding/handles.h"
#include "map/map_format.h"
#include "map/map_stack.h"
#include "map/targets.h"
#include "stored/sketch_format.h"

namespace nuniq::binding {

namespace {

class MapArgument {
 public:
  explicit MapArgument(Call call) : allocator_(call[0]), map_({bytesOf(call[1]), {}}, allocator_) {}
  MapArgument(const MapArgument&) = delete;
  MapArgument& operator=(const MapArgument&) = delete;

  SketchMap* operator->() { return &map_; }
  SketchMap& operator*() { return map_; }

 private:
  MapAllocator allocator_;
  SketchMap map_;
};

std::string keyOf(Call call) { return call[2].As<Napi::String>().Utf8Value(); }

Napi::String textOf(Napi::Env env, std::string_view text) {
  return Napi::String::New(env, text.data(), text.size());
}

void createMap(Call call) {
  JsAllocator allocator(call[0]);
  SketchMap::create(parametersOf(call[1]), numberOf<uint64_t>(call[2]), allocator);
}

// The first two arguments are a list of maps, and each entry's position in it.
void insertInMap(Call call) {
  const auto maps = call[0].As<Napi::Array>();
  const auto count = numberOf<uint32_t>(call[2]);
  const auto* targets = static_cast<const uint32_t*>(elementsOf(call[1], NumberType::Uint32, count));
  const std::span lengths(static_cast<int32_t*>(elementsOf(call[3], NumberType::Int32, count)), count);
  const auto* hashes = static_cast<const uint64_t*>(elementsOf(call[4], NumberType::Uint64, count));
  std::string_view text = readText(call, 5, lengths);
  std::vector<std::string_view> keys(count);
  for (size_t i = 0; i < count; ++i) keys[i] = takeText(text, lengths[i]);
  const Napi::String field = Napi::String::New(call.Env(), "privateBytes");
  forEachTarget({targets, count}, maps.Length(), std::move(keys), hashes,
                [&](uint32_t target, auto itsKeys, auto* itsHashes) {
                  changeMap(maps.Get(target), field, [&](SketchMap& map) { map.insert(itsKeys, itsHashes); });
                });
}

// A stack crosses as a list of its maps' private bytes, which are only read.
MapStack stackOf(Call call) {
  static HeapAllocator unused;
  const auto list = call[0].As<Napi::Array>();
  std::vector<SketchMap> maps;
  for (uint32_t i = 0; i < list.Length(); ++i) maps.emplace_back(Storage{bytesOf(list.Get(i)), {}}, unused);
  return MapStack(std::move(maps));
}

double stackSize(Call call) { return static_cast<double>(stackOf(call).size()); }

// Leaves the key's sketch in a NativeMemory, and returns whether any map has the key.
bool stackGet(Call call) {
  const MapStack stack = stackOf(call);
  JsAllocator allocator(call[1]);
  Sketch total = Sketch::create(stack.parameters(), false, allocator);
  return stack.collect(keyOf(call), total);
}

void stackUnite(Call call) {
  JsAllocator allocator(call[1]);
  stackOf(call).unite(allocator);
}

double size(Call call) { return static_cast<double>(MapArgument(call)->size()); }
bool has(Call call) { return MapArgument(call)->find(keyOf(call)).has_value(); }
bool erase(Call call) { return MapArgument(call)->erase(keyOf(call)); }
void emptyMap(Call call) { MapArgument(call)->empty(); }

double estimateInMap(Call call) {
  const std::optional<SketchView> sketch = MapArgument(call)->find(keyOf(call));
  return sketch ? estimateOf(*sketch) : 0;
}

// Copies the key's sketch into a NativeMemory, and returns whether there is one.
bool get(Call call) {
  const std::optional<SketchView> sketch = MapArgument(call)->find(keyOf(call));
  JsAllocator allocator(call[3]);
  if (sketch) Sketch::copyOf(*sketch, std::nullopt, allocator);
  return sketch.has_value();
}

// Leaves the union of all keys' sketches in a NativeMemory.
void unite(Call call) {
  MapArgument map(call);
  JsAllocator allocator(call[2]);
  Sketch total = Sketch::create(map->parameters(), false, allocator);
  map->forEach([&](const SketchMap::Entry& entry) { total.merge(entry.sketch); });
}

double keyBytes(Call call) { return static_cast<double>(keyBytesOf(*MapArgument(call))); }

// Strings are made in scopes of their own, so that a large map does not pile up handles.
void appendKey(Napi::Array keys, uint32_t index, std::string_view key) {
  const Napi::HandleScope scope(keys.Env());
  keys.Set(index, textOf(keys.Env(), key));
}

Napi::Array keys(Call call) {
  const auto result = Napi::Array::New(call.Env());
  uint32_t count = 0;
  MapArgument(call)->forEachSorted(
      [&](const SketchMap::Entry& entry) { appendKey(result, count++, entry.key); });
  return result;
}

// Returns the keys, and leaves their estimates in the array given, whose length says how many.
Napi::Array stackTop(Call call) {
  const size_t count = numbersOf(call[1]).length;
  auto* estimates = static_cast<double*>(elementsOf(call[1], NumberType::Float64, count));
  const auto result = Napi::Array::New(call.Env());
  uint32_t index = 0;
  for (const RankedKey& ranked : stackOf(call).largest(count)) {
    estimates[index] = ranked.estimate;
    appendKey(result, index++, ranked.key);
  }
  return result;
}

// Leaves the places of the largest keys, and their rounded estimates, in two arrays of one length.
void rank(Call call) {
  const size_t count = numbersOf(call[2]).length;
  auto* places = static_cast<uint32_t*>(elementsOf(call[2], NumberType::Uint32, count));
  auto* estimates = static_cast<double*>(elementsOf(call[3], NumberType::Float64, count));
  MapArgument map(call);
  std::vector<RankedKey> largest = largestKeys(*map, count, true);
  if (call[4].ToBoolean()) sortByKey(largest);
  for (const RankedKey& ranked : largest) {
    *places++ = ranked.place;
    *estimates++ = ranked.estimate;
  }
}

// Merges the sketch that another map has under one key into this map's under another.
void mergeKey(Call call) {
  HeapAllocator unused;
  const SketchMap source({bytesOf(call[3]), {}}, unused);
  if (const auto sketch = source.find(call[4].As<Napi::String>().Utf8Value()))
    MapArgument(call)->merge(keyOf(call), *sketch);
}

// Returns the key at a place that `rank` gave.
Napi::String keyAt(Call call) {
  return textOf(call.Env(), MapArgument(call)->at(numberOf<uint32_t>(call[2])).key);
}

// Merges the entries at some places of another map into this one.
void mergePlaces(Call call) {
  HeapAllocator unused;
  const SketchMap source({bytesOf(call[2]), {}}, unused);
  const size_t count = numbersOf(call[3]).length;
  const std::span places(static_cast<const uint32_t*>(elementsOf(call[3], NumberType::Uint32, count)), count);
  MapArgument target(call);
  for (const uint32_t place : places) {
    const SketchMap::Entry entry = source.at(place);
    target->merge(entry.key, entry.sketch);
  }
}

void mergeSketch(Call call) { MapArgument(call)->merge(keyOf(call), viewOf(call, 3)); }
void mergeStored(Call call) { mergeStoredMap(*MapArgument(call), bytesOf(call[2])); }

void mergeMap(Call call) {
  HeapAllocator unused;
  MapArgument(call)->merge(SketchMap({bytesOf(call[2]), {}}, unused));
}

Napi::Value serializeMap(Call call) {
  MapArgument map(call);
  if (call[2].ToBoolean()) {
    if (const auto compressed = compressMap(*map)) return newBuffer(call.Env(), *compressed);
  }
  const auto stored = newBuffer(call.Env(), storedMapBytes(*map));
  writeMap(bytesOf(stored), *map);
  return stored;
}

}  // namespace

void defineMap(Napi::Object exports) {
  define<createMap>(exports, "mapCreate");
  define<insertInMap>(exports, "mapInsert");
  define<size>(exports, "mapSize");
  define<has>(exports, "mapHas");
  define<erase>(exports, "mapDelete");
  define<emptyMap>(exports, "mapEmpty");
  define<estimateInMap>(exports, "mapEstimate");
  define<get>(exports, "mapGet");
  define<unite>(exports, "mapUnion");
  define<keyBytes>(exports, "mapKeyBytes");
  define<keys>(exports, "mapKeys");
  define<rank>(exports, "mapRank");
  define<keyAt>(exports, "mapKeyAt");
  define<mergePlaces>(exports, "mapMergePlaces");
  define<mergeKey>(exports, "mapMergeKey");
  define<mergeSketch>(exports, "mapMergeSketch");
  define<mergeStored>(exports, "mapMergeStored");
  define<mergeMap>(exports, "mapMerge");
  define<serializeMap>(exports, "mapSerialize");
  define<stackSize>(exports, "stackSize");
  define<stackGet>(exports, "stackGet");
  define<stackTop>(exports, "stackTop");
  define<stackUnite>(exports, "stackUnite");
}

}  // namespace nuniq::binding
