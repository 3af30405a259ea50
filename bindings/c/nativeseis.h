/* NativeSeis: takes ground roll and ghosts out of seismic records. C99 and C++. MIT licence.
 *
 * The contract, for every function:
 *  - It returns NS_OK or another status. After a failure, ns_error() gives the calling thread's message.
 *  - The caller owns every buffer. A gather is floats, trace after trace, time fastest; several fields lie one gather
 *    after another. Lengths count elements. Units are SI, and depth points down.
 *  - An options struct starts as all zeros with `size` set to its sizeof. A zero member then means its default.
 *    For a reflectivity or a share that is truly zero, give DBL_MIN.
 *    Later versions only append members. NULL options mean every default.
 *  - A handle serves one thread at a time; separate handles may run on separate threads. A null, destroyed or
 *    wrong kind of handle is an error and no crash.
 *  - The library cannot be unloaded, nor used in a child forked after its first call.
 */
#ifndef NATIVESEIS_H
#define NATIVESEIS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef int32_t ns_status;
enum { NS_OK, NS_BAD_ARGUMENT, NS_BAD_FILE, NS_NO_MEMORY, NS_NO_BACKEND, NS_INTERNAL_ERROR };

typedef struct ns_handle ns_handle;
typedef struct { int64_t count; double interval, first; } ns_sampling;
typedef struct { double x, y, depth; } ns_position;
typedef struct { double vp, vs, density, thickness, q; } ns_layer; /* thickness 0: the half-space; q 0: no loss */

enum { NS_FFT_AUTO, NS_FFT_MANAGED, NS_FFT_FFTW, NS_FFT_MKL };
typedef struct { int32_t threads /* default 1 */, fft; } ns_compute;

enum { NS_P, NS_VX, NS_VY, NS_VZ, NS_TX, NS_TY, NS_TZ, NS_TXX, NS_VX_DEEP, NS_VY_DEEP, NS_VZ_DEEP };
enum { NS_TOTAL, NS_UP, NS_DOWN, NS_UP_P, NS_UP_SV, NS_UP_SH };
typedef struct { int32_t field, part; } ns_channel;

const char *ns_version(void);
const char *ns_error(void);
ns_status ns_destroy(ns_handle *handle); /* NULL is ignored */

/* ---- Operators: create for a time axis, apply to any number of gathers, destroy. ---- */

enum { NS_AUTO, NS_THINNESS, NS_ELASTIC, NS_FAN, NS_LOWCUT };
typedef struct {
    size_t size;
    ns_compute compute;
    int64_t method;
    double velocity;                           /* the strongest mode's; the fan's cut */
    double strength, cone, highest_frequency;  /* NS_AUTO */
    double corners[4];                         /* NS_LOWCUT, in Hz */
    const ns_layer *layers;                    /* NS_ELASTIC; none: estimated */
    size_t layer_count;
} ns_groundroll_options;
ns_status ns_groundroll_create(const ns_sampling *time, const ns_groundroll_options *options, ns_handle **handle);

enum { NS_DEGHOST_FK, NS_DEGHOST_LOWFREQ, NS_DEGHOST_VERTICAL, NS_DEGHOST_DERIVATIVE };
typedef struct {
    size_t size;
    ns_compute compute;
    int64_t method, source_side, find_depth;
    double depth;                              /* default: the positions' */
    double water_velocity, reflectivity, stabilisation;
} ns_deghost_options;
ns_status ns_deghost_create(const ns_sampling *time, const ns_deghost_options *options, ns_handle **handle);

/* On the seabed if NS_P is among the inputs, else on land. Properties left at zero are fitted. */
typedef struct {
    size_t size;
    ns_compute compute;
    const ns_channel *inputs, *outputs;        /* required; an input's part is NS_TOTAL */
    size_t input_count, output_count;
    double vp, vs, density, water_velocity, water_density;
    const double *datum, *azimuth;             /* NULL: the default; a NaN azimuth is found */
    double level_gap;
    int64_t calibrate, point_source, displacement;
} ns_separate_options;
ns_status ns_separate_create(const ns_sampling *time, const ns_separate_options *options, ns_handle **handle);

/* The estimate has no output samples: the layers are in its report. */
typedef struct { size_t size; ns_compute compute; int64_t layers; } ns_nearsurface_options;
ns_status ns_nearsurface_create(const ns_sampling *time, const ns_nearsurface_options *options, ns_handle **handle);

/* The output is the cleaned shot, and the verdict is in the report. */
typedef struct { size_t size; ns_compute compute; double weak_db, noisy_db, warn_share, fail_share; } ns_qc_options;
ns_status ns_qc_create(const ns_sampling *time, const ns_qc_options *options, ns_handle **handle);

/* A modeller has no input samples. Its source is a point force with a Ricker wavelet, unless these say otherwise. */
typedef struct {
    size_t size;
    ns_compute compute;
    const ns_layer *layers;                    /* required */
    const ns_channel *outputs;                 /* required */
    size_t layer_count, output_count;
    double frequency;                          /* default 15 Hz */
    int64_t explosion, line_source, finite_differences;
} ns_model_options;
ns_status ns_model_create(const ns_sampling *time, const ns_model_options *options, ns_handle **handle);

/* source_count is 1, or one a trace. The output may be the input. */
ns_status ns_apply(ns_handle *handle, const ns_position *sources, size_t source_count, const ns_position *receivers, size_t traces,
                   const float *input, size_t input_length, float *output, size_t output_length);

/* What the last ns_apply found, as JSON. It lasts until the thread's next ns_report. */
ns_status ns_report(ns_handle *handle, const char **json);

/* ---- Files. Paths are UTF-8. ---- */

typedef struct {
    size_t size;
    double first_offset, offset_step;          /* for a file with no positions */
    int64_t shard, shards;
} ns_read_options;
typedef struct { ns_sampling time; int64_t traces, has_positions; } ns_gather;

ns_status ns_reader_create(const char *path, const ns_read_options *options, ns_handle **handle);
ns_status ns_reader_next(ns_handle *reader, ns_gather *gather); /* gather->traces is 0 at the end */

/* Copies out the current gather. Any buffer may be NULL. Headers are 240 bytes a trace, as in big-endian SEG-Y.
 * `live` is 0 for a dead or auxiliary trace, which an operator should be given as zeros. */
ns_status ns_reader_copy(ns_handle *reader, size_t traces, ns_position *sources, ns_position *receivers, uint8_t *headers,
                         uint8_t *live, float *samples, size_t length);

/* The extension chooses SEG-Y or SU. The file gets its name from ns_writer_finish; without that, none is left. With a
 * reader as `like`, its file headers and units carry over. */
ns_status ns_writer_create(const char *path, ns_handle *like, ns_handle **handle);

/* Give the headers, or else the positions to make them from. */
ns_status ns_writer_write(ns_handle *writer, const ns_sampling *time, size_t traces, const ns_position *sources,
                          const ns_position *receivers, const uint8_t *headers, const float *samples, size_t length);
ns_status ns_writer_finish(ns_handle *writer);

/* Joins files written from consecutive shards, in the order given. */
ns_status ns_join(const char *const *parts, size_t count, const char *path);

#ifdef __cplusplus
}
#endif
#endif
