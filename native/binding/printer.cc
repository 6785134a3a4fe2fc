// A map's keys as text. Each call takes the map's memory, the printer, and the places of a page of keys.
#include "binding/glue.h"
#include "map/key_printer.h"

namespace nuniq::binding {

namespace {

struct PrinterHandle {
  static constexpr napi_type_tag kTag = {0x6e756e69712d7072, 0x696e746572000001};

  std::unique_ptr<KeyPrinter> printer;  // dropped on closing, so that it does not wait for a collection
  Stencil stencil;
};

// The stencil is an array of texts and of slots' numbers.
Napi::Value openPrinter(Call call) {
  PrinterHandle handle{std::make_unique<KeyPrinter>(call[0].As<Napi::Number>())};
  const auto pieces = call[1].As<Napi::Array>();
  for (uint32_t i = 0; i < pieces.Length(); ++i) {
    if (const Napi::Value piece = pieces.Get(i); piece.IsString()) {
      handle.stencil.end += piece.As<Napi::String>();
    } else {
      handle.stencil.slots.emplace_back(std::exchange(handle.stencil.end, {}), enumOf(piece, kLineSlots));
    }
  }
  return wrap(call.Env(), std::move(handle));
}

void closePrinter(Call call) { unwrap<PrinterHandle>(call[0]).printer.reset(); }

KeyPrinter& printerOf(Call call) {
  KeyPrinter* const printer = unwrap<PrinterHandle>(call[1]).printer.get();
  if (printer == nullptr) throw Error(ErrorCode::InvalidValue, "not an open printer");
  return *printer;
}

std::span<const uint32_t> placesOf(Call call) {
  const size_t count = numbersOf(call[2]).length;
  return {static_cast<const uint32_t*>(elementsOf(call[2], NumberType::Uint32, count)), count};
}

double* figuresOf(Napi::Value array, size_t count) {
  return static_cast<double*>(elementsOf(array, NumberType::Float64, count));
}

Napi::Value describeKeys(Call call) {
  HeapAllocator unused;
  const std::span<const uint32_t> places = placesOf(call);
  return newBuffer(
      call.Env(),
      printerOf(call).describe({{bytesOf(call[0]), {}}, unused}, places, call[3].ToBoolean(),
                               figuresOf(call[4], 2 * places.size()), figuresOf(call[5], 2 * places.size())));
}

Napi::Value storeKeys(Call call) {
  HeapAllocator unused;
  const std::span<const uint32_t> places = placesOf(call);
  return newBuffer(call.Env(), printerOf(call).storeAll({{bytesOf(call[0]), {}}, unused}, places,
                                                        figuresOf(call[3], 2 * places.size())));
}

Napi::Value printKeys(Call call) {
  HeapAllocator unused;
  const std::span<const uint32_t> places = placesOf(call);
  const Stencil& stencil = unwrap<PrinterHandle>(call[1]).stencil;
  const std::optional<Bytes> lines =
      printerOf(call).print({{bytesOf(call[0]), {}}, unused}, places, figuresOf(call[3], places.size()),
                            call[4].As<Napi::Number>(), stencil);
  return lines ? Napi::Value(newBuffer(call.Env(), *lines)) : call.Env().Undefined();
}

}  // namespace

void definePrinter(Napi::Object exports) {
  define<openPrinter>(exports, "printerOpen");
  define<closePrinter>(exports, "printerClose");
  define<describeKeys>(exports, "printerDescribe");
  define<storeKeys>(exports, "printerStore");
  define<printKeys>(exports, "printerPrint");
}

}  // namespace nuniq::binding
