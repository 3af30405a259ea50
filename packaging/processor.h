/* What the guards ask of the processor, before any code runs that was compiled for a particular one. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Whether code compiled for x86-64-v3 can run. A processor with these four has the rest of that level too. */
static inline int has_avx2(void)
{
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")
        && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
}

/* Whether this build should hand over to its twin for x86-64-v4. Processors from before VBMI lower their clock under
 * AVX-512, and keep to AVX2; so does any if NATIVESEIS_LANES is 8. */
static inline int prefers_twin(void)
{
#ifdef NS_WIDE
    return 0;
#else
    const char *lanes = getenv("NATIVESEIS_LANES");
    return has_avx2() && !(lanes && strcmp(lanes, "8") == 0)
        && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw")
        && __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512dq")
        && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vbmi");
#endif
}

/* Puts in path the name of a file beside another, whose links are followed first. Returns 0 if that fails. */
static inline int find_beside(const char *other, const char *name, char path[PATH_MAX])
{
    if (!realpath(other, path)) {
        return 0;
    }
    char *own_name = strrchr(path, '/') + 1;
    size_t room = PATH_MAX - (size_t)(own_name - path);
    return (size_t)snprintf(own_name, room, "%s", name) < room;
}
