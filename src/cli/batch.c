/* A worker writes to memory, and after each result and at its end sends a message up a pipe: a
 * Header, and the bytes of each channel. The parent uses a message only if all of it has arrived.
 */
#include "cli/batch.h"

#include "base/team.h"
#include "cli/file_names.h"
#include "cli/process.h"
#include <errno.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    size_t size[CHANNELS];
    int exit_code;
    bool has_result;
    int next; /* the first contender that is still to be heard of */
    Scores scores;
} Header;

typedef struct {
    pid_t worker; /* 0 once it has ended */
    int pipe;
    int ending;   /* from waitpid */
    int failure;  /* an errno, if it could not be started */
    bool skipped; /* after an interrupt, or because an earlier run has finished it */
    Sink received;
} Job;

typedef struct {
    const Options *options;
    FileSolver *solve_file;
    Output *output;
    Job *job;
    const Resumption *old;
    int started, delivered, running, finished;
} Batch;

/* A worker writes the files that are for its model alone. */
static bool is_own_file(const Output *output, int channel) {
    return (channel == CHANNEL_FILE && is_for_each_model(output->options->output)) ||
           (channel == CHANNEL_LOG && is_for_each_model(output->options->log));
}

static void send_message(const FileJob *job, int next) {
    Output *output = job->output;
    Header header;
    memset(&header, 0, sizeof header); /* its padding is sent too */
    header.exit_code = output->exit_code;
    header.has_result = output->has_result;
    header.next = next;
    header.scores = output->scores;
    for (int channel = 0; channel < CHANNELS; channel++) {
        if (is_own_file(output, channel))
            continue;
        if (output->sink[channel].failure)
            _exit(0);
        header.size[channel] = output->sink[channel].used;
    }
    Sink up = sink_to_descriptor(job->pipe, "");
    sink_write(&up, &header, sizeof header);
    for (int channel = 0; channel < CHANNELS; channel++) {
        sink_write(&up, output->sink[channel].buffer, header.size[channel]);
        output->sink[channel].used -= header.size[channel];
    }
    sink_flush(&up);
    sink_discard(&up);
}

/* The last result waits for the worker's end, so that it is not seen before the model's files. */
static void pass_on(const FileJob *job) {
    int next = job->output->contender + 1;
    if (next < job->output->options->contenders.count)
        send_message(job, next);
}

static _Noreturn void work(Batch *batch, int index, int fd) {
    Output *output = batch->output;
    process_become_worker();
    for (int channel = 0; channel < CHANNELS; channel++)
        output->sink[channel] = sink_to_memory();
    if (output->draws_profile)
        output->plot = sink_to_memory();
    output->writer[0].written = output->writer[1].written = index;
    output->progress = (Progress){0};
    FileJob job = {output, batch->old, index, pass_on, fd};
    batch->solve_file(&job);
    send_message(&job, batch->options->contenders.count);
    _exit(0);
}

static void start_job(Batch *batch) {
    int index = batch->started++, ends[2];
    Job *job = &batch->job[index];
    *job = (Job){.skipped = resumption_is_finished(batch->old, index) || process_interrupted,
                 .received = sink_to_memory()};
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

/* Writes the complete messages of a job. Returns the first contender that they leave out. */
static int deliver_messages(Output *output, const Job *job) {
    const char *bytes = job->received.buffer;
    size_t left = job->received.failure ? 0 : job->received.used;
    int next = 0;
    for (Header header; left >= sizeof header; next = header.next) {
        memcpy(&header, bytes, sizeof header);
        size_t total = sizeof header;
        for (int channel = 0; channel < CHANNELS; channel++)
            total += header.size[channel];
        if (total > left)
            break;
        left -= total;
        bytes += sizeof header;
        if (header.size[CHANNEL_MESSAGES] > 0)
            progress_hide(&output->progress);
        for (int channel = 0; channel < CHANNELS; bytes += header.size[channel++])
            sink_write(&output->sink[channel], bytes, header.size[channel]);
        sink_flush(&output->sink[CHANNEL_MESSAGES]);
        output->exit_code = larger_int(output->exit_code, header.exit_code);
        output->has_result |= header.has_result;
        output->scores = header.scores;
    }
    return next;
}

static void report_loss(Output *output, const Job *job, const char *file) {
    Report report = {file};
    Error error;
    if (job->failure)
        error_format_at(&error, file, 0, "cannot start a worker: %s", strerror(job->failure));
    else if (WIFSIGNALED(job->ending))
        error_format_at(&error, file, 0, "its worker died (%s)%s", strsignal(WTERMSIG(job->ending)),
                        WTERMSIG(job->ending) == SIGKILL ? ", perhaps for want of memory" : "");
    else
        error_format_at(&error, file, 0, "out of memory for its result");
    if (job->skipped || process_is_hurried)
        output_failure(output, NULL, &report);
    else
        output_error(output, &error, &report);
}

static void deliver(Batch *batch) {
    Output *output = batch->output;
    int index = batch->delivered++;
    Job *job = &batch->job[index];
    const char *file = text_name(batch->options->files[index]);
    output->writer[0].written = output->writer[1].written = index;
    for (int k = deliver_messages(output, job); k < batch->options->contenders.count; k++) {
        output_turn_to(output, k);
        if (!resumption_copy(batch->old, index, k, output) &&
            !resumption_is_finished(batch->old, index))
            report_loss(output, job, file);
    }
    if (batch->options->file_count == 1)
        sink_discard(&output->plot); /* the model was finished, and its plot stays */
    output_end_problem(output, file);
    output_flush(output);
    sink_discard(&job->received);
}

void batch_run(FileSolver *solve_file, const Resumption *old, Output *output) {
    const Options *options = output->options;
    Pool pool = {0};
    int count = options->file_count;
    Batch batch = {options, solve_file, output, NEW(&pool, Job, count), old};
    Error error;
    if (!batch.job && !out_of_memory(&error))
        output_error(output, &error, NULL);
    process_has_results = true;
    output_write_headings(output);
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
