// Runs the tests whose names contain the argument, or all of them.
#include <cstdio>
#include <map>

#include "check.h"
#include "kernels/kernels.h"

namespace {

std::map<std::string, void (*)()>& tests() {
  static std::map<std::string, void (*)()> all;
  return all;
}

}  // namespace

bool nuniq::test::registerTest(const char* name, void (*run)()) noexcept {
  return tests().emplace(name, run).second;
}

int main(int argc, char** argv) {
  int passed = 0;
  int failed = 0;
  for (const auto& [name, run] : tests()) {
    if (argc > 1 && name.find(argv[1]) == std::string::npos) continue;
    try {
      run();
      ++passed;
    } catch (const std::exception& error) {
      std::printf("FAILED %s: %s\n", name.c_str(), error.what());
      ++failed;
    }
  }
  std::printf("%d passed, %d failed, with the %s kernel\n", passed, failed, nuniq::kernels().name);
  return failed == 0 && passed > 0 ? 0 : 1;
}
