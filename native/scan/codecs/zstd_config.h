// How libzstd's decoder is built. It comes before its sources.
#pragma once

#define ZSTD_DISABLE_ASM
#define ZSTD_TRACE 0
#define ZSTDLIB_VISIBLE
#define ZSTDERRORLIB_VISIBLE
