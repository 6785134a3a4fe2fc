// The addon's entry point. lib/addon/native.ts declares what it exports.
#include "binding/glue.h"
#include "kernels/kernels.h"

namespace {

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  using namespace nuniq::binding;
  try {
    exports.Set("kernel", nuniq::kernels().name);
    defineAlarm(exports);
    defineConstants(exports);
    defineParameters(exports);
    defineSketch(exports);
    defineStored(exports);
    defineOverlap(exports);
    defineMap(exports);
    definePrinter(exports);
    defineScan(exports);
    defineEvents(exports);
    defineInputs(exports);
  } catch (...) {
    throw currentError(env);
  }
  return exports;
}

}  // namespace

NODE_API_MODULE(nuniq, initialize)
