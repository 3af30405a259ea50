/* The exports of a library compiled for AVX2. The .NET runtime starts at the first call, and aborts the process if the
 * processor lacks an instruction, so no call may reach it then. Where the processor has AVX-512, every call goes to the
 * twin library instead, if it is there. The compiler checks each line against the header. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include "nativeseis.h"
#include "processor.h"

#define TEXT(words) #words
#define EXPANDED_TEXT(macro) TEXT(macro)

static pthread_once_t twin_sought = PTHREAD_ONCE_INIT;
static void *twin;

/* The host may change its folder before the first call, and this library's own name may be relative. */
static char twin_path[PATH_MAX];

__attribute__((constructor)) static void locate_twin(void)
{
    Dl_info own;
    if (!dladdr(twin_path, &own) || !find_beside(own.dli_fname, "libnativeseis-avx512.so", twin_path)) {
        twin_path[0] = 0;
    }
}

static void load_twin(void)
{
    twin = twin_path[0] && prefers_twin() ? dlopen(twin_path, RTLD_NOW | RTLD_LOCAL) : NULL;
}

/* The function that serves an export. It is looked up once, and kept in its slot. */
static void *serving(void **slot, const char *name, void *own)
{
    void *function = __atomic_load_n(slot, __ATOMIC_ACQUIRE);
    if (!function) {
        pthread_once(&twin_sought, load_twin);
        function = twin ? dlsym(twin, name) : own;
        __atomic_store_n(slot, function, __ATOMIC_RELEASE);
    }
    return function;
}

#define SERVING(name) ((__typeof__(name) *)serving(&slot_##name, #name, (void *)managed_##name))
#define DECLARE(name) \
    extern __typeof__(name) managed_##name; \
    static void *slot_##name;

DECLARE(ns_version)
DECLARE(ns_error)

const char *ns_version(void)
{
    return has_avx2() ? SERVING(ns_version)() : EXPANDED_TEXT(NS_VERSION);
}

const char *ns_error(void)
{
    static const char refusal[] = "This build of NativeSeis needs a processor with AVX2, which this one lacks. "
                                  "Build it with NATIVESEIS_PORTABLE=1 set, by pip or by ./build.sh pack.";
    return has_avx2() ? SERVING(ns_error)() : refusal;
}

#define GUARD(name, parameters, arguments) \
    DECLARE(name) \
    ns_status name parameters { return has_avx2() ? SERVING(name) arguments : NS_NO_BACKEND; }

GUARD(ns_destroy, (ns_handle *handle), (handle))
GUARD(ns_groundroll_create,
      (const ns_sampling *time, const ns_groundroll_options *options, ns_handle **handle),
      (time, options, handle))
GUARD(ns_deghost_create,
      (const ns_sampling *time, const ns_deghost_options *options, ns_handle **handle),
      (time, options, handle))
GUARD(ns_stream_create,
      (double interval, size_t channels, const ns_deghost_options *options, ns_handle **handle),
      (interval, channels, options, handle))
GUARD(ns_stream_delay, (ns_handle *stream, int64_t *delay), (stream, delay))
GUARD(ns_stream_process,
      (ns_handle *stream, const float *input, float *output, size_t length),
      (stream, input, output, length))
GUARD(ns_stream_reset, (ns_handle *stream), (stream))
GUARD(ns_separate_create,
      (const ns_sampling *time, const ns_separate_options *options, ns_handle **handle),
      (time, options, handle))
GUARD(ns_nearsurface_create,
      (const ns_sampling *time, const ns_nearsurface_options *options, ns_handle **handle),
      (time, options, handle))
GUARD(ns_qc_create,
      (const ns_sampling *time, const ns_qc_options *options, ns_handle **handle),
      (time, options, handle))
GUARD(ns_model_create,
      (const ns_sampling *time, const ns_model_options *options, ns_handle **handle),
      (time, options, handle))
GUARD(ns_apply,
      (ns_handle *handle, const ns_position *sources, size_t source_count, const ns_position *receivers, size_t traces,
       const float *input, size_t input_length, float *output, size_t output_length),
      (handle, sources, source_count, receivers, traces, input, input_length, output, output_length))
GUARD(ns_report, (ns_handle *handle, const char **json), (handle, json))
GUARD(ns_reader_create, (const char *path, const ns_read_options *options, ns_handle **handle), (path, options, handle))
GUARD(ns_reader_next, (ns_handle *reader, ns_gather *gather), (reader, gather))
GUARD(ns_reader_copy,
      (ns_handle *reader, size_t traces, ns_position *sources, ns_position *receivers, uint8_t *headers, uint8_t *live,
       float *samples, size_t length),
      (reader, traces, sources, receivers, headers, live, samples, length))
GUARD(ns_writer_create, (const char *path, ns_handle *like, ns_handle **handle), (path, like, handle))
GUARD(ns_writer_write,
      (ns_handle *writer, const ns_sampling *time, size_t traces, const ns_position *sources,
       const ns_position *receivers, const uint8_t *headers, const float *samples, size_t length),
      (writer, time, traces, sources, receivers, headers, samples, length))
GUARD(ns_writer_finish, (ns_handle *writer), (writer))
GUARD(ns_join, (const char *const *parts, size_t count, const char *path), (parts, count, path))
