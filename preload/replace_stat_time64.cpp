// The stat family of a 32-bit program with a 64-bit time_t. It has a file of its own because libc's
// headers describe its result only to a file that asks for such a time_t.
#define _FILE_OFFSET_BITS 64
#define _TIME_BITS 64

#include "replace_stat.h"

#if __TIMESIZE == 32
namespace lcdfb::preload {
LCDFB_REPLACE_STAT(__, 64_time64, stat)
}
#endif
