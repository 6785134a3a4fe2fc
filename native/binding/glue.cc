#include "binding/glue.h"

#include <exception>

namespace nuniq::binding {

namespace {

NumberType numberTypeOf(napi_typedarray_type type) {
  switch (type) {
    case napi_int8_array:
      return NumberType::Int8;
    case napi_uint8_array:
    case napi_uint8_clamped_array:
      return NumberType::Uint8;
    case napi_int16_array:
      return NumberType::Int16;
    case napi_uint16_array:
      return NumberType::Uint16;
    case napi_int32_array:
      return NumberType::Int32;
    case napi_uint32_array:
      return NumberType::Uint32;
    case napi_float32_array:
      return NumberType::Float32;
    case napi_float64_array:
      return NumberType::Float64;
    case napi_bigint64_array:
      return NumberType::Int64;
    case napi_biguint64_array:
      return NumberType::Uint64;
    default:
      throw Error(ErrorCode::InvalidValue, "this kind of typed array is not supported");
  }
}

Napi::Error codedError(Napi::Env env, ErrorCode code, const char* message) {
  Napi::Error error =
      code == ErrorCode::Limit || code == ErrorCode::InvalidValue || code == ErrorCode::InvalidOption
          ? Napi::RangeError::New(env, message)
          : Napi::Error::New(env, message);
  error.Set("code", nameOf(code, kErrorCodes));
  return error;
}

Napi::Value guarded(Call call) {
  try {
    return reinterpret_cast<Callback>(call.Data())(call);
  } catch (...) {
    throw currentError(call.Env());
  }
}

class Job final : public Napi::AsyncWorker {
 public:
  Job(Call call, std::function<Finish()> work)
      : AsyncWorker(call.Env(), "nuniq"), deferred_(call.Env()), work_(std::move(work)) {
    for (size_t i = 0; i < call.Length(); ++i) {
      if (call[i].IsObject() || call[i].IsExternal()) arguments_.push_back(Napi::Persistent(call[i]));
    }
  }

  Napi::Promise promise() const { return deferred_.Promise(); }

 private:
  void Execute() override {
    try {
      finish_ = work_();
    } catch (...) {
      finish_ = [error = currentFailure()](Napi::Env) -> Napi::Value { throw Error(error); };
    }
  }

  void OnOK() override {
    try {
      deferred_.Resolve(finish_(Env()));
    } catch (...) {
      deferred_.Reject(currentError(Env()).Value());
    }
  }

  Napi::Promise::Deferred deferred_;
  std::function<Finish()> work_;
  Finish finish_;
  std::vector<Napi::Reference<Napi::Value>> arguments_;
};

}  // namespace

NumberArray numbersOf(Napi::Value value) {
  // One call, where the wrapper classes make three; this is on every hot path.
  auto type = static_cast<napi_typedarray_type>(15);
  size_t length = 0;
  void* data = nullptr;
  if (napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr) != napi_ok) {
    throw Error(ErrorCode::InvalidValue, "expected a typed array");
  }
  return {numberTypeOf(type), static_cast<const uint8_t*>(data), length};
}

MutableBytes bytesOf(Napi::Value value) {
  const NumberArray array = numbersOf(value);
  if (array.type != NumberType::Uint8) throw Error(ErrorCode::InvalidValue, "expected a Uint8Array");
  return {const_cast<uint8_t*>(array.data), array.length};
}

void* elementsOf(Napi::Value value, NumberType type, size_t count) {
  const NumberArray array = numbersOf(value);
  if (array.type != type || array.length < count) {
    throw Error(ErrorCode::InvalidValue, "a typed array has the wrong type or length");
  }
  return const_cast<uint8_t*>(array.data);
}

Parameters parametersOf(Napi::Value value) {
  static_assert(std::has_unique_object_representations_v<Parameters>);
  const auto parameters = load<Parameters>(elementsOf(value, NumberType::Uint8, sizeof(Parameters)));
  parameters.checkValid();
  return parameters;
}

void setParameters(Napi::Value value, const Parameters& parameters) {
  store(elementsOf(value, NumberType::Uint8, sizeof parameters), parameters);
}

std::string_view readText(Call call, size_t index, std::span<int32_t> lengths) {
  thread_local JoinedText text;
  const auto length = numberOf<uint32_t>(call[index + 1]);
  if (length == 0) return {};
  const auto copyInto = [&](auto* buffer, const auto& copy) {
    size_t copied = 0;
    if (copy(call.Env(), call[index], buffer, size_t{length} + 1, &copied) != napi_ok) {
      throw Error(ErrorCode::InvalidValue, "expected a string");
    }
    return copied;
  };
  text.reserve(length);
  if (call[index + 2].As<Napi::Boolean>()) {
    const auto ascii = text.ifAscii(copyInto(text.bytes(), napi_get_value_string_latin1));
    if (ascii) return *ascii;
  }
  return text.toUtf8(copyInto(text.units(), napi_get_value_string_utf16), lengths);
}

Napi::Buffer<uint8_t> newBuffer(Napi::Env env, size_t size) {
  if (size < size_t{1} << 20) return Napi::Buffer<uint8_t>::New(env, size);
  // Node-API aborts the process when memory runs out, where JavaScript throws.
  const auto allocate =
      env.Global().Get("Buffer").As<Napi::Object>().Get("allocUnsafeSlow").As<Napi::Function>();
  Napi::Value buffer;
  try {
    buffer = allocate.Call({Napi::Number::New(env, static_cast<double>(size))});
  } catch (const Napi::Error&) {
    throw std::bad_alloc();
  }
  elementsOf(buffer, NumberType::Uint8, size);
  return buffer.As<Napi::Buffer<uint8_t>>();
}

Napi::Buffer<uint8_t> newBuffer(Napi::Env env, Bytes content) {
  const auto buffer = newBuffer(env, content.size());
  std::copy(content.begin(), content.end(), buffer.Data());
  return buffer;
}

Napi::Error currentError(Napi::Env env) {
  try {
    throw;
  } catch (const Napi::Error& error) {
    return error;
  } catch (...) {
    const Error error = currentFailure();
    return codedError(env, error.code(), error.what());
  }
}

void defineCallback(Napi::Object exports, const char* name, Callback callback) {
  exports.Set(name, Napi::Function::New<guarded>(exports.Env(), name, reinterpret_cast<void*>(callback)));
}

Storage JsAllocator::replace(size_t privateSize, size_t denseSize) {
  const Napi::Env env = memory_.Env();
  const auto memory = memory_.As<Napi::Object>();
  memory.Get("replace").As<Napi::Function>().Call(memory,
                                                  {Napi::Number::New(env, static_cast<double>(privateSize)),
                                                   Napi::Number::New(env, static_cast<double>(denseSize))});
  const auto part = [&memory](const char* name, size_t size) {
    return MutableBytes(
        size == 0 ? nullptr : static_cast<uint8_t*>(elementsOf(memory.Get(name), NumberType::Uint8, size)),
        size);
  };
  return {part("privateBytes", privateSize), part("denseBytes", denseSize)};
}

Storage storageOf(Napi::Value privateBytes, Napi::Value denseBytes) {
  return {bytesOf(privateBytes), denseBytes.IsUndefined() ? MutableBytes() : bytesOf(denseBytes)};
}

Napi::Promise runAsync(Call call, std::function<Finish()> work) {
  auto job = std::make_unique<Job>(call, std::move(work));
  const Napi::Promise promise = job->promise();
  job.release()->Queue();  // it deletes itself when done
  return promise;
}

}  // namespace nuniq::binding
