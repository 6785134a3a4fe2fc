# The development build: the addon (through cmake-js), the C++ tests, sanitizers and fuzzers.
cmake_minimum_required(VERSION 3.19)
project(nuniq C CXX)

option(NUNIQ_TESTS "Build the C++ tests" OFF)
option(NUNIQ_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)
set(NUNIQ_SANITIZE "" CACHE STRING "What to pass to -fsanitize, such as address,undefined")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

if(MSVC)
  add_compile_options(/utf-8 /GR-)
  add_compile_definitions(NOMINMAX)
else()
  # Fused multiply-adds would make stored martingale estimates differ between CPUs.
  add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off)
  # Node turns RTTI off for addons on Windows, whatever they ask for, so no build may rely on it.
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-fno-rtti>)
endif()
if(NUNIQ_SANITIZE)
  add_compile_options(-fsanitize=${NUNIQ_SANITIZE} -fno-sanitize-recover=all -g1)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${NUNIQ_SANITIZE})
endif()
if(NUNIQ_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

execute_process(COMMAND node scripts/zstd.mjs WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND_ERROR_IS_FATAL ANY)

# binding.gyp reads the same lists. They are left apart only where one file is likely to change at a time.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS native/sources.json)
foreach(part core binding zstd)
  set(join)
  if(NUNIQ_TESTS OR DEFINED ENV{CI} OR part STREQUAL zstd)
    set(join --join ${PROJECT_BINARY_DIR}/joined)
  endif()
  execute_process(COMMAND node scripts/sources.mjs ${join} ${part} OUTPUT_VARIABLE listed OUTPUT_STRIP_TRAILING_WHITESPACE
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\n" ";" ${part}_sources "${listed}")
endforeach()

add_library(core STATIC ${core_sources} ${zstd_sources})
target_include_directories(core SYSTEM PRIVATE vendor/zstd/lib)
target_include_directories(core PUBLIC native)
target_include_directories(core SYSTEM PUBLIC node_modules/xxhash-addon/xxHash)

if(CMAKE_JS_INC)
  add_library(nuniq SHARED ${binding_sources} ${CMAKE_JS_SRC})
  set_target_properties(nuniq PROPERTIES PREFIX "" SUFFIX ".node")
  target_include_directories(nuniq SYSTEM PRIVATE ${CMAKE_JS_INC})
  target_compile_definitions(nuniq PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
  target_link_libraries(nuniq PRIVATE core ${CMAKE_JS_LIB})
  if(MSVC AND CMAKE_JS_NODELIB_DEF AND CMAKE_JS_NODELIB_TARGET)
    execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET} ${CMAKE_STATIC_LINKER_FLAGS})
  endif()
  # To where node-gyp-build looks first.
  add_custom_target(place_addon ALL
    COMMAND ${CMAKE_COMMAND} -E copy_if_different $<TARGET_FILE:nuniq> ${PROJECT_SOURCE_DIR}/build/Release/nuniq.node)
endif()

if(NUNIQ_TESTS)
  find_package(Threads REQUIRED)
  file(GLOB test_sources CONFIGURE_DEPENDS test/native/*.cc)
  add_executable(native_tests ${test_sources})
  set_target_properties(native_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(native_tests PRIVATE core Threads::Threads)
endif()

if(NUNIQ_FUZZ)
  foreach(target stored foreign scan events time parquet codecs)
    add_executable(fuzz_${target} test/fuzz/${target}.cc)
    target_link_libraries(fuzz_${target} PRIVATE core)
    target_link_options(fuzz_${target} PRIVATE -fsanitize=fuzzer)
  endforeach()
  find_package(ZLIB REQUIRED)
  target_link_libraries(fuzz_codecs PRIVATE ZLIB::ZLIB)
endif()
