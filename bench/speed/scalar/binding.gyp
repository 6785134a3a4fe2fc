{
  "targets": [
    {
      "target_name": "scalar",
      "sources": ["scalar.cc"],
      "include_dirs": ["../../../native", "../../../node_modules/xxhash-addon/xxHash"],
      "cflags_cc": ["-std=c++20", "-O3", "-Wno-missing-field-initializers"],
      "xcode_settings": { "CLANG_CXX_LANGUAGE_STANDARD": "c++20", "GCC_OPTIMIZATION_LEVEL": "3" }
    }
  ]
}
