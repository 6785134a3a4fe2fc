// Included before everything by binding.gyp on Linux. It avoids the few symbols that would make a
// binary from a recent toolchain need a newer glibc or libstdc++ than Node itself does.
#pragma once

#include <features.h>

#if defined(__GLIBC__) && defined(__x86_64__)
__asm__(".symver exp,exp@GLIBC_2.2.5\n.symver log,log@GLIBC_2.2.5\n.symver pow,pow@GLIBC_2.2.5");
__asm__(".symver fcntl64,fcntl@GLIBC_2.2.5");
#elif defined(__GLIBC__) && defined(__aarch64__)
__asm__(".symver exp,exp@GLIBC_2.17\n.symver log,log@GLIBC_2.17\n.symver pow,pow@GLIBC_2.17");
__asm__(".symver fcntl64,fcntl@GLIBC_2.17");
#endif

// GCC 12 gave this a new version, which differs only in letting a cancelled thread unwind.
#if defined(__GLIBC__)
__asm__(
    ".symver _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE,"
    "_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE@GLIBCXX_3.4.11");
#endif

// shared_ptr reads this flag of glibc 2.32, and Node always has threads. Also, make_shared needs
// GLIBCXX_3.4.26 without RTTI, so shared pointers start from make_unique.
#if defined(__GLIBC__)
#define _SYS_SINGLE_THREADED_H
constexpr char __libc_single_threaded = 0;
#endif

// The first is from GLIBCXX_3.4.29, and throws a kind of what the second throws.
#define __throw_bad_array_new_length __throw_bad_alloc
