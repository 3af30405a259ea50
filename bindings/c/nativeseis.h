/* NativeSeis: takes ground roll and ghosts out of seismic records. C99 and C++. MIT licence.
 *
 * The contract, for every function:
 *  - It returns NS_OK or another status. After a failure, ns_error() gives the calling thread's message.
 *  - The caller owns every buffer. A gather is floats, trace after trace, time fastest; several fields lie one gather
 *    after another. Lengths count elements. Units are SI, and depth points down.
 *  - An options struct starts as all zeros with `size` set to its sizeof. A zero member then means its default.
 *    For a reflectivity, a low cut or a share that is truly zero, give DBL_MIN.
 *    Later versions only append members, and take the shorter structs of earlier ones. NULL options mean every default.
 *  - A message names a setting as `options.member`.
 *  - A handle serves one thread at a time; separate handles may run on separate threads. A null, destroyed or
 *    wrong kind of handle is an error and no crash.
 *  - The library cannot be unloaded, nor used in a child forked after its first call.
 *  - On x86-64 Linux it needs AVX2, unless built with NATIVESEIS_PORTABLE=1. On a processor without, ns_version and
 *    ns_error work, and every other function returns NS_NO_BACKEND. So ns_destroy(NULL) tells whether it can run.
 *  - On a processor with AVX-512 the first call loads libnativeseis-avx512.so, if that lies beside this library, and
 *    all calls go there. Link to this one alone. NATIVESEIS_LANES=8 in the environment keeps to AVX2.
 *
 * Signals. Loading the library changes none. On Linux the first call starts the .NET runtime, which for the rest of the
 * process:
 *  - handles SIGSEGV and SIGFPE, and passes those from outside the library to the handlers that were there before;
 *  - handles SIGRTMIN, with which it pauses threads inside the library to collect garbage. Do not use or block it;
 *  - ignores SIGPIPE, so that writing to a closed pipe fails with EPIPE. Child processes inherit that.
 * So install handlers for SIGSEGV and SIGFPE before the first call. SIGINT, SIGTERM and the rest stay the host's.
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
    double reflection_velocity;                /* NS_AUTO */
    int64_t modes;                             /* NS_AUTO: the most to subtract or report */
    const double *source_depth;                /* NS_ELASTIC; NULL: the positions' */
    int64_t exact, plain;                      /* NS_ELASTIC */
    int64_t cone_only;                         /* NS_LOWCUT */
    const char *model_file;                    /* NS_ELASTIC: in place of layers; it may be a survey's */
} ns_groundroll_options;
ns_status ns_groundroll_create(const ns_sampling *time, const ns_groundroll_options *options, ns_handle **handle);

/* NS_DEGHOST_LOCAL is the one for raw records. */
enum { NS_DEGHOST_FK, NS_DEGHOST_LOWFREQ, NS_DEGHOST_VERTICAL, NS_DEGHOST_DERIVATIVE, NS_DEGHOST_LOCAL };
typedef struct {
    size_t size;
    ns_compute compute;
    int64_t method, source_side, find_depth;
    double depth;                              /* default: the positions' */
    double water_velocity, reflectivity, stabilisation;
    double low_cut, high_cut;                  /* NS_DEGHOST_LOWFREQ and the stream, in Hz */
    int64_t keep_swell, keep_direct_wave;      /* NS_DEGHOST_LOCAL */
} ns_deghost_options;
ns_status ns_deghost_create(const ns_sampling *time, const ns_deghost_options *options, ns_handle **handle);

/* The low-frequency deghoster as a running filter. It needs options.depth. A block holds the same number of samples for
 * each channel, channel after channel, and may be of any length. The output may be the input, and is `delay` samples
 * late. ns_stream_reset forgets the past, for a new record. */
ns_status ns_stream_create(double interval, size_t channels, const ns_deghost_options *options, ns_handle **handle);
ns_status ns_stream_delay(ns_handle *stream, int64_t *delay);
ns_status ns_stream_process(ns_handle *stream, const float *input, float *output, size_t length);
ns_status ns_stream_reset(ns_handle *stream);

/* On the seabed if NS_P is among the inputs, else on land. Properties left at zero are fitted. */
enum { NS_FORM_AUTO, NS_FORM_FLAT, NS_FORM_RUGGED };
typedef struct {
    size_t size;
    ns_compute compute;
    const ns_channel *inputs, *outputs;        /* required; an input's part is NS_TOTAL */
    size_t input_count, output_count;
    double vp, vs, density, water_velocity, water_density;
    const double *datum, *azimuth;             /* NULL: the default; a NaN azimuth is found */
    double level_gap;
    int64_t calibrate, point_source, displacement;
    int64_t form;
    double damping;
    double q;                                  /* INFINITY: no loss */
    int64_t trust_gains;                       /* on land */
} ns_separate_options;
ns_status ns_separate_create(const ns_sampling *time, const ns_separate_options *options, ns_handle **handle);

/* The estimate has no output samples: the layers are in its report. */
typedef struct { size_t size; ns_compute compute; int64_t layers; } ns_nearsurface_options;
ns_status ns_nearsurface_create(const ns_sampling *time, const ns_nearsurface_options *options, ns_handle **handle);

/* The output is the cleaned shot, and the verdict is in the report. */
typedef struct { size_t size; ns_compute compute; double weak_db, noisy_db, warn_share, fail_share; } ns_qc_options;
ns_status ns_qc_create(const ns_sampling *time, const ns_qc_options *options, ns_handle **handle);

/* An earth on a square grid, whose first row lies at the free surface. Each property is column after column, with depth
 * fastest, and is copied. q may be NULL, for no loss. */
typedef struct { ns_sampling x; int64_t rows; const float *vp, *vs, *density, *q; } ns_grid;

/* A modeller has no input samples. Its source is a point force with a Ricker wavelet, unless these say otherwise. */
typedef struct {
    size_t size;
    ns_compute compute;
    const ns_layer *layers;                    /* these or a grid are required */
    const ns_channel *outputs;                 /* required */
    size_t layer_count, output_count;
    double frequency;                          /* default 15 Hz */
    int64_t explosion, line_source, finite_differences;
    const ns_grid *grid;                       /* implies finite differences */
    double cell, time_step;                    /* of finite differences */
} ns_model_options;
ns_status ns_model_create(const ns_sampling *time, const ns_model_options *options, ns_handle **handle);

/* source_count is 1, or one a trace. The output may be the input. */
ns_status ns_apply(ns_handle *handle, const ns_position *sources, size_t source_count, const ns_position *receivers,
                   size_t traces, const float *input, size_t input_length, float *output, size_t output_length);

/* What the last ns_apply found, or what a reader has met so far, as JSON. Each has a list of "warnings". The text lasts
 * until the thread's next ns_report. */
ns_status ns_report(ns_handle *handle, const char **json);

/* ---- Files. Paths are UTF-8. ---- */

typedef struct {
    size_t size;
    double first_offset, offset_step;          /* for a file with no positions */
    int64_t shard, shards;

    /* For a file with wrong or missing headers. */
    double interval;
    const double *first_time;
    int64_t samples;
    double coordinate_scale, elevation_scale;  /* factors, in place of the headers' scalars */
    const char *format;                        /* "segy", "su", "seg2", "segd" */
    const char *byte_order;                    /* "big", "little" */
    const char *sample_format;                 /* "ibm", "ieee", "int16", ... */
    const char *units;                         /* "metres", "feet" */
    const char *coordinate_unit;               /* "length", "arcseconds", "degrees", "dms" */
    const char *geometry;                      /* "coordinates", "offsets", "given", "table" */
    const char *gather_by;                     /* such as "gx,gy" */
    const char *header;                        /* such as "gx=181,gy=185" */
    const char *positions;                     /* a CSV table */
    const char *const *sps;                    /* or SPS files */
    size_t sps_count;
    int64_t salvage;                           /* keeps what is whole in a damaged file */
} ns_read_options;
typedef struct { ns_sampling time; int64_t traces, has_positions; } ns_gather;

ns_status ns_reader_create(const char *path, const ns_read_options *options, ns_handle **handle);
ns_status ns_reader_next(ns_handle *reader, ns_gather *gather); /* gather->traces is 0 at the end */

/* Copies out the current gather. Any buffer may be NULL. Headers are 240 bytes a trace, as in big-endian SEG-Y.
 * `live` is 0 for a dead or auxiliary trace, which an operator should be given as zeros. */
ns_status ns_reader_copy(ns_handle *reader, size_t traces, ns_position *sources, ns_position *receivers,
                         uint8_t *headers, uint8_t *live, float *samples, size_t length);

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
