/* Removes the ground roll from a file's first shot: clean IN OUT */
#include <nativeseis.h>
#include <stdio.h>
#include <stdlib.h>

static void check(ns_status status)
{
    if (status != NS_OK) {
        fprintf(stderr, "%s\n", ns_error());
        exit(1);
    }
}

int main(int argc, char **argv)
{
    ns_handle *reader, *filter, *writer;
    ns_gather shot;
    if (argc != 3) {
        fputs("usage: clean IN OUT\n", stderr);
        return 2;
    }

    check(ns_reader_create(argv[1], NULL, &reader));
    check(ns_reader_next(reader, &shot));
    size_t traces = (size_t)shot.traces, length = traces * (size_t)shot.time.count;
    ns_position *sources = (ns_position *)calloc(traces, sizeof *sources), *receivers = (ns_position *)calloc(traces, sizeof *receivers);
    float *samples = (float *)calloc(length, sizeof *samples);
    check(ns_reader_copy(reader, traces, sources, receivers, NULL, NULL, samples, length));

    check(ns_groundroll_create(&shot.time, NULL, &filter));
    check(ns_apply(filter, sources, traces, receivers, traces, samples, length, samples, length));

    check(ns_writer_create(argv[2], NULL, &writer));
    check(ns_writer_write(writer, &shot.time, traces, sources, receivers, NULL, samples, length));
    check(ns_writer_finish(writer));

    ns_destroy(writer);
    ns_destroy(filter);
    ns_destroy(reader);
    free(samples);
    free(receivers);
    free(sources);
    return 0;
}
