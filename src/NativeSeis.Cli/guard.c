/* Runs before the .NET runtime of a program compiled for AVX2, which would abort on a processor without. */
#include <stdio.h>
#include <stdlib.h>
#include "processor.h"

__attribute__((constructor)) static void require_avx2(void)
{
    if (!has_avx2()) {
        fputs("This build of nativeseis needs a processor with AVX2, which this one lacks.\n"
              "Use the linux-x64 archive from ./build.sh pack, or run NATIVESEIS_PORTABLE=1 ./build.sh cli.\n", stderr);
        exit(EXIT_FAILURE);
    }
}
