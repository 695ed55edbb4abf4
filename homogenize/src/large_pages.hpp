#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>

namespace heddle {

/// Before the memory is first touched. Transforms across planes would otherwise thrash the TLB.
inline void advise_large_pages(void* memory, std::size_t bytes) {
  constexpr std::size_t page = 4096;
  constexpr std::size_t large_page = 2 << 20;
  if (bytes < large_page) return;
  madvise(static_cast<char*>(memory) - reinterpret_cast<std::uintptr_t>(memory) % page, bytes,
          MADV_HUGEPAGE);
}

}  // namespace heddle
