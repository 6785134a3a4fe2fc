{
  "targets": [
    {
      "target_name": "nuniq",
      "sources": ["<!@(node scripts/sources.mjs --join build/joined binding core zstd)"],
      "include_dirs": [
        "native",
        "<!(node scripts/zstd.mjs --print)",
        "<!(node -p \"require('node-addon-api').include_dir\")",
        "<!(node -p \"path.relative('.', path.dirname(require.resolve('xxhash-addon/xxHash/xxhash.h')))\")"
      ],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS", "NDEBUG"],
      "cflags_cc!": ["-fno-exceptions", "-std=gnu++17", "-fno-omit-frame-pointer"],
      "cflags!": ["-fno-omit-frame-pointer"],
      "cflags": ["-fvisibility=hidden"],
      "cflags_cc": ["-std=c++20", "-O3", "-fno-rtti", "-ffp-contract=off", "-Wno-missing-field-initializers"],
      "xcode_settings": {
        "CLANG_CXX_LANGUAGE_STANDARD": "c++20",
        "CLANG_CXX_LIBRARY": "libc++",
        "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
        "GCC_OPTIMIZATION_LEVEL": "3",
        "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "11.0",
        "OTHER_CPLUSPLUSFLAGS": ["-ffp-contract=off", "-Wno-missing-field-initializers"]
      },
      "conditions": [
        ["OS=='linux'", { "cflags_cc": ["-includebase/old_linux.h"] }],
        ["OS=='win'", {
          "defines": ["NOMINMAX", "_HAS_EXCEPTIONS=1"],
          "defines!": ["_HAS_EXCEPTIONS=0"],
          "msvs_settings": {
            "VCCLCompilerTool": {
              "ExceptionHandling": 1,
              "AdditionalOptions": ["/std:c++20", "/utf-8"],
              "AdditionalOptions!": ["-std:c++17"]
            }
          }
        }]
      ]
    }
  ]
}
