/* A worker writes its results to memory, and then sends them up a pipe: a Header, and the bytes of
 * each channel. The parent uses a message only if all of it has arrived. */
#include "cli/batch.h"

#include "base/team.h"
#include "cli/process.h"
#include <errno.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    size_t size[CHANNELS];
    int exit_code;
    bool has_result;
} Header;

typedef struct {
    pid_t worker; /* 0 once it has ended */
    int pipe;
    int ending;   /* from waitpid */
    int failure;  /* an errno, if it could not be started */
    bool skipped; /* after an interrupt, or because an earlier run has finished it */
    int shown_before;
    Sink received;
} Job;

typedef struct {
    const Options *options;
    FileSolver *solve_file;
    Output *output;
    Job *job;
    const Resumption *old;
    int shown; /* the jobs so far that have a result for standard output */
    int started, delivered, running, finished;
} Batch;

/* A writer begins with a header if it has written nothing yet. */
static void tell_writers_their_place(Batch *batch, int index) {
    batch->output->writer[0].written = batch->job[index].shown_before;
    batch->output->writer[1].written = index;
}

static _Noreturn void work(Batch *batch, int index, int fd) {
    Output *output = batch->output;
    process_become_worker();
    for (int channel = 0; channel < CHANNELS; channel++)
        output->sink[channel] = sink_to_memory();
    tell_writers_their_place(batch, index);
    output->progress = (Progress){0};
    batch->solve_file(batch->options, batch->options->files[index], output);

    Header header = {.exit_code = output->exit_code, .has_result = output->has_result};
    bool complete = true;
    for (int channel = 0; channel < CHANNELS; channel++) {
        header.size[channel] = output->sink[channel].used;
        complete &= !output->sink[channel].failure;
    }
    Sink up = sink_to_descriptor(fd, "");
    if (complete)
        sink_write(&up, &header, sizeof header);
    for (int channel = 0; complete && channel < CHANNELS; channel++)
        sink_write(&up, output->sink[channel].buffer, header.size[channel]);
    sink_flush(&up);
    _exit(0);
}

static void start_job(Batch *batch) {
    int index = batch->started++, ends[2];
    Job *job = &batch->job[index];
    bool is_kept = batch->old->model[index].is_finished;
    *job = (Job){.skipped = is_kept || process_interrupted,
                 .shown_before = batch->shown,
                 .received = sink_to_memory()};
    batch->shown += !is_kept;
    if (!job->skipped && pipe(ends) != 0)
        job->failure = errno;
    if (!job->skipped && !job->failure) {
        pid_t worker = fork();
        if (worker == 0)
            work(batch, index, ends[1]);
        job->failure = worker < 0 ? errno : 0;
        job->worker = worker < 0 ? 0 : worker;
        job->pipe = ends[0];
        close(ends[1]);
        if (worker < 0)
            close(ends[0]);
    }
    *(job->worker ? &batch->running : &batch->finished) += 1;
}

static void reap(Batch *batch, Job *job) {
    close(job->pipe);
    while (waitpid(job->worker, &job->ending, 0) < 0 && errno == EINTR)
        continue;
    job->worker = 0;
    batch->running--;
    batch->finished++;
}

/* Waits a moment for any worker, and takes in what has come. */
static void receive(Batch *batch) {
    struct pollfd watched[MAX_THREADS];
    Job *owner[MAX_THREADS];
    nfds_t count = 0;
    for (int index = batch->delivered; index < batch->started; index++) {
        if (!batch->job[index].worker)
            continue;
        if (process_interrupted)
            kill(batch->job[index].worker, process_is_hurried ? SIGKILL : WORKER_INTERRUPT);
        owner[count] = &batch->job[index];
        watched[count++] = (struct pollfd){batch->job[index].pipe, POLLIN, 0};
    }
    if (count == 0 || poll(watched, count, 200) <= 0)
        return;
    for (nfds_t k = 0; k < count; k++) {
        char bytes[1 << 16];
        ssize_t size = watched[k].revents ? read(watched[k].fd, bytes, sizeof bytes) : -1;
        if (size > 0)
            sink_write(&owner[k]->received, bytes, (size_t)size);
        if (size == 0)
            reap(batch, owner[k]);
    }
}

static bool is_complete(const Job *job, Header *header) {
    if (job->received.failure || job->received.used < sizeof *header)
        return false;
    memcpy(header, job->received.buffer, sizeof *header);
    size_t total = sizeof *header;
    for (int channel = 0; channel < CHANNELS; channel++)
        total += header->size[channel];
    return total == job->received.used;
}

static void report_loss(Output *output, const Job *job, const char *file) {
    Solution nothing = solution_empty();
    nothing.status = STATUS_INTERRUPTED;
    Report report = {file, .solution = &nothing};
    Error error;
    if (job->failure)
        error_format_at(&error, file, 0, "cannot start a worker: %s", strerror(job->failure));
    else if (WIFSIGNALED(job->ending))
        error_format_at(&error, file, 0, "its worker died (%s)%s", strsignal(WTERMSIG(job->ending)),
                        WTERMSIG(job->ending) == SIGKILL ? ", perhaps for want of memory" : "");
    else
        error_format_at(&error, file, 0, "out of memory for its result");
    if (job->skipped || process_is_hurried)
        output_report(output, &report);
    else
        output_error(output, &error, &report);
}

static void deliver(Batch *batch) {
    Output *output = batch->output;
    int index = batch->delivered++;
    Job *job = &batch->job[index];
    Header header;
    tell_writers_their_place(batch, index);
    if (batch->old->model[index].is_finished) {
        resumption_write(batch->old, index, output);
    } else if (is_complete(job, &header)) {
        const char *bytes = job->received.buffer + sizeof header;
        if (header.size[CHANNEL_MESSAGES] > 0)
            progress_hide(&output->progress);
        for (int channel = 0; channel < CHANNELS; bytes += header.size[channel++])
            sink_write(&output->sink[channel], bytes, header.size[channel]);
        sink_flush(&output->sink[CHANNEL_MESSAGES]);
        output->exit_code = larger_int(output->exit_code, header.exit_code);
        output->has_result |= header.has_result;
    } else {
        report_loss(output, job, text_name(batch->options->files[index]));
    }
    output_flush(output);
    sink_discard(&job->received);
}

void batch_run(const Options *options, FileSolver *solve_file, const Resumption *old,
               Output *output) {
    Pool pool = {0};
    int count = options->file_count;
    Batch batch = {options, solve_file, output, NEW(&pool, Job, count), old};
    Error error;
    if (!batch.job && !out_of_memory(&error))
        output_error(output, &error, NULL);
    process_has_results = true;
    while (batch.job && batch.delivered < count && !output_is_dead(output)) {
        while (batch.started < count && batch.running < options->jobs)
            start_job(&batch);
        receive(&batch);
        while (batch.delivered < batch.started && !batch.job[batch.delivered].worker)
            deliver(&batch);
        progress_show(&output->progress, batch.finished, count);
    }
    for (int index = batch.delivered; index < batch.started; index++) {
        Job *job = &batch.job[index];
        if (job->worker) {
            kill(job->worker, SIGKILL);
            reap(&batch, job);
        }
        sink_discard(&job->received);
    }
    pool_free(&pool);
}
