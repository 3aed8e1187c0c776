#include "base/threads.h"

#include "base/compiler.h"
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

typedef struct {
    Task *task;
    void *context;
    int count;
    atomic_int next_task, next_worker;
} Queue;

static void drain(Queue *queue, int worker) {
    for (int task; (task = atomic_fetch_add(&queue->next_task, 1)) < queue->count;)
        queue->task(queue->context, task, worker);
}

static void *helper(void *argument) {
    Queue *queue = argument;
    drain(queue, atomic_fetch_add(&queue->next_worker, 1));
    return NULL;
}

void threads_run(int threads, int count, Task *task, void *context) {
    Queue queue = {task, context, count, 0, 1};
    pthread_t started[MAX_THREADS];
    int wanted = smaller_int(smaller_int(threads, count), MAX_THREADS) - 1, running = 0;
    while (running < wanted && pthread_create(&started[running], NULL, helper, &queue) == 0)
        running++;
    drain(&queue, 0);
    while (running > 0)
        pthread_join(started[--running], NULL);
}
