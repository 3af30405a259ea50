/* Bad calls must fail with a status, and create-apply-destroy must not grow the process. */
#include <assert.h>
#include <math.h>
#include <nativeseis.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

enum { TRACES = 48, SAMPLES = 250, LENGTH = TRACES * SAMPLES };
static const ns_sampling axis = {SAMPLES, 0.004, 0};
static ns_position source, receivers[TRACES];
static float input[LENGTH], output[LENGTH];

/* The most resident pages during a thousand cycles. */
static long cycles(void)
{
    long most = 0;
    for (int i = 0; i < 1000; i++) {
        ns_handle *filter;
        ns_groundroll_options options = {.size = sizeof options, .compute = {1, i % 3}, .method = i % 2 ? NS_FAN : NS_AUTO, .velocity = i % 2 * 900};
        assert(!ns_groundroll_create(&axis, &options, &filter));
        assert(!ns_apply(filter, &source, 1, receivers, TRACES, input, LENGTH, output, LENGTH));
        assert(!ns_destroy(filter));
        long resident;
        FILE *status = fopen("/proc/self/statm", "r");
        assert(fscanf(status, "%*d %ld", &resident) == 1);
        fclose(status);
        most = resident > most ? resident : most;
    }
    return most;
}

#define REFUSED(call) assert((call) == NS_BAD_ARGUMENT && strlen(ns_error()) > 0)

int main(void)
{
    for (int i = 0; i < LENGTH; i++) {
        double time = 0.004 * (i % SAMPLES) - (receivers[i / SAMPLES].x = 10 + 6 * (i / SAMPLES)) / 400;
        input[i] = (float)(sin(90 * time) * exp(-300 * time * time));
    }

    ns_handle *filter, *other;
    const char *json;
    REFUSED(ns_groundroll_create(NULL, NULL, &filter));
    REFUSED(ns_groundroll_create(&axis, NULL, NULL));
    REFUSED(ns_groundroll_create(&(ns_sampling){-1, 0.004, 0}, NULL, &filter));
    REFUSED(ns_groundroll_create(&axis, &(ns_groundroll_options){.size = 3}, &filter));
    REFUSED(ns_groundroll_create(&axis, &(ns_groundroll_options){.size = sizeof(ns_groundroll_options), .method = NS_ELASTIC, .layer_count = 2}, &filter));
    REFUSED(ns_separate_create(&axis, NULL, &filter));
    REFUSED(ns_model_create(&axis, NULL, &filter));
    REFUSED(ns_reader_create(NULL, NULL, &filter));
    assert(ns_reader_create("absent.sgy", NULL, &filter) == NS_BAD_FILE && filter == NULL);

    /* The header's structs are the size that the library expects. */
    assert(!ns_deghost_create(&axis, &(ns_deghost_options){.size = sizeof(ns_deghost_options)}, &other) && !ns_destroy(other));
    assert(!ns_qc_create(&axis, &(ns_qc_options){.size = sizeof(ns_qc_options)}, &other) && !ns_destroy(other));
    assert(!ns_separate_create(&axis, &(ns_separate_options){.size = sizeof(ns_separate_options), .inputs = (ns_channel[]){{NS_P, 0}, {NS_VZ, 0}}, .input_count = 2,
                                                             .outputs = &(ns_channel){NS_P, NS_UP}, .output_count = 1}, &other) && !ns_destroy(other));

    /* So are the shorter structs of the first release, whatever lies after them. */
    ns_deghost_options first = {.size = offsetof(ns_deghost_options, low_cut), .low_cut = NAN};
    assert(!ns_deghost_create(&axis, &first, &other) && !ns_destroy(other));
    ns_groundroll_options early = {.size = offsetof(ns_groundroll_options, reflection_velocity), .modes = -1};
    assert(!ns_groundroll_create(&axis, &early, &other) && !ns_destroy(other));

    /* A running filter needs its depth, and whole blocks. */
    REFUSED(ns_stream_create(0.004, 2, NULL, &other));
    assert(!ns_stream_create(0.004, 2, &(ns_deghost_options){.size = sizeof(ns_deghost_options), .depth = 10}, &other));
    REFUSED(ns_stream_process(other, input, output, 3));
    REFUSED(ns_stream_process(other, NULL, output, 4));
    REFUSED(ns_stream_delay(other, NULL));
    REFUSED(ns_apply(other, &source, 1, receivers, TRACES, input, LENGTH, output, LENGTH));
    assert(!ns_stream_process(other, input, output, LENGTH) && !ns_stream_reset(other) && !ns_destroy(other));

    assert(!ns_groundroll_create(&axis, NULL, &filter));
    REFUSED(ns_stream_reset(filter));
    REFUSED(ns_report(filter, &json));
    REFUSED(ns_apply(NULL, &source, 1, receivers, TRACES, input, LENGTH, output, LENGTH));
    REFUSED(ns_apply(filter, NULL, 1, receivers, TRACES, input, LENGTH, output, LENGTH));
    REFUSED(ns_apply(filter, &source, 2, receivers, TRACES, input, LENGTH, output, LENGTH));
    REFUSED(ns_apply(filter, &source, 1, receivers, TRACES, NULL, LENGTH, output, LENGTH));
    REFUSED(ns_apply(filter, &source, 1, receivers, TRACES, input, LENGTH, output, LENGTH - 1));
    REFUSED(ns_apply(filter, &source, 1, receivers, (size_t)-1, input, LENGTH, output, LENGTH));
    REFUSED(ns_writer_finish(filter));
    assert(!ns_destroy(filter) && !ns_destroy(NULL));
    REFUSED(ns_destroy(filter));

    /* One gather's buffers kept by each cycle would add over 10,000 pages. */
    long settled = cycles();
    assert(cycles() < settled + 1500);
    puts(ns_version());
    return 0;
}
