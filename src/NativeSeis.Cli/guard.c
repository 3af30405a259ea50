/* Runs before the .NET runtime of a program compiled for AVX2, which would abort on a processor without. */
#include <unistd.h>
#include "processor.h"

/* glibc gives a constructor the program's arguments. */
__attribute__((constructor)) static void suit_processor(int count, char **arguments)
{
    (void)count;
    if (!has_avx2()) {
        fputs("This build of nativeseis needs a processor with AVX2, which this one lacks.\n"
              "Use the linux-x64 archive from ./build.sh pack, or run NATIVESEIS_PORTABLE=1 ./build.sh cli.\n", stderr);
        exit(EXIT_FAILURE);
    }

    /* If the twin is not there, execv returns and this build goes on. */
    char twin[PATH_MAX];
    if (prefers_twin() && find_beside("/proc/self/exe", "nativeseis-avx512", twin)) {
        execv(twin, arguments);
    }
}
