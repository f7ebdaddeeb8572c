/* A stand-in for libcuda.so.1: streams, events, host functions and external semaphores.
 *
 * Each stream has a thread for its host functions and signals. A wait or a record takes no time, and ends at the same
 * instant as what it follows. Device 0 is a decoy, and device 1 has STANDIN_UUID. STANDIN_CUDA_REFUSE=import or
 * =signal makes that step of the import path fail. */

#include <cuda.h>
#include <pthread.h>

#include "standin.h"

enum { DEVICE_COUNT = 2 };
enum kind { STREAM, EVENT, SEMAPHORE };

struct CUctx_st {
    int references;
};

/* Starts every object, so that a handle can be checked before it is followed. */
struct object {
    struct object *next;
    enum kind kind;
    CUcontext context;
};

/* What an event stands for: one moment in one stream. */
struct mark {
    int references;
    bool passed;
};

struct operation {
    struct operation *next;
    enum { WAIT, RECORD, CALL, SIGNAL } kind;
    struct mark *mark;
    CUhostFn function;
    void *argument;
    CUexternalSemaphore semaphore;
    uint64_t value;
};

struct CUstream_st {
    struct object object;
    struct operation *first;
    struct CUstream_st *next_running;
    pthread_cond_t has_work;
    bool destroyed;
};

struct CUevent_st {
    struct object object;
    struct mark *mark;
};

struct CUextSemaphore_st {
    struct object object;
    struct shared_semaphore shared;
    int outstanding;
    uint64_t last_value;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t progressed = PTHREAD_COND_INITIALIZER;
static struct CUctx_st contexts[DEVICE_COUNT];
static struct object *objects;
/* Every stream that has a thread, which a destroyed one keeps until its work is done. */
static CUstream running;
static bool initialized;
static CUresult sticky_error;

static _Thread_local CUcontext stack[8];
static _Thread_local int depth;
static _Thread_local bool in_host_function;

static void unlock(int *unused) {
    (void)unused;
    pthread_mutex_unlock(&lock);
}

#define LOCK() __attribute__((cleanup(unlock))) int locked = pthread_mutex_lock(&lock)
#define CHECK(condition, error) \
    if (!(condition)) return CUDA_ERROR_##error
#define ENTER()                                                           \
    REQUIRE(!in_host_function, "a host function must not call CUDA");     \
    LOCK();                                                               \
    CHECK(initialized, NOT_INITIALIZED)
#define ENTER_CONTEXT() \
    ENTER();            \
    CHECK(depth > 0 && stack[depth - 1]->references > 0, INVALID_CONTEXT)
#define ENTER_WORKING_CONTEXT() \
    ENTER_CONTEXT();            \
    if (sticky_error) return sticky_error

static void *create(enum kind kind, size_t size) {
    struct object *object = calloc(1, size);
    *object = (struct object){objects, kind, stack[depth - 1]};
    return objects = object;
}

static struct object **find(const void *handle, enum kind kind) {
    for (struct object **place = &objects; *place; place = &(*place)->next)
        if (*place == handle && (*place)->kind == kind) return place;
    return NULL;
}

static bool forget(const void *handle, enum kind kind) {
    struct object **place = find(handle, kind);
    if (place) *place = (*place)->next;
    return place;
}

static struct mark *hold(struct mark *mark) {
    mark->references++;
    return mark;
}

static void release(struct mark *mark) {
    if (mark && --mark->references == 0) free(mark);
}

static void finish_first(CUstream stream) {
    struct operation *done = stream->first;
    stream->first = done->next;
    if (done->kind == RECORD) done->mark->passed = true;
    if (done->kind == SIGNAL) done->semaphore->outstanding--;
    release(done->mark);
    free(done);
}

/* Ends every wait and record that can end, and wakes the threads that have something to do. */
static void advance(void) {
    for (bool moved = true; moved;) {
        moved = false;
        for (CUstream stream = running; stream; stream = stream->next_running) {
            struct operation *first = stream->first;
            if (first && (first->kind == RECORD || (first->kind == WAIT && first->mark->passed))) {
                finish_first(stream);
                moved = true;
            } else if (first ? first->kind != WAIT : stream->destroyed) {
                pthread_cond_signal(&stream->has_work);
            }
        }
    }
    pthread_cond_broadcast(&progressed);
}

static void *run_stream(void *argument) {
    CUstream stream = argument;
    LOCK();
    while (stream->first || !stream->destroyed) {
        struct operation *first = stream->first;
        if (!first || first->kind == WAIT) {
            pthread_cond_wait(&stream->has_work, &lock);
            continue;
        }
        /* After an error, no host function runs and no semaphore is signaled. */
        if (!sticky_error && first->kind == SIGNAL) {
            first->semaphore->shared.signal(first->semaphore->shared.id, first->value);
        } else if (!sticky_error) {
            pthread_mutex_unlock(&lock);
            in_host_function = true;
            first->function(first->argument);
            pthread_mutex_lock(&lock);
        }
        finish_first(stream);
        advance();
    }
    CUstream *place = &running;
    while (*place != stream) place = &(*place)->next_running;
    *place = stream->next_running;
    free(stream);
    return NULL;
}

static CUresult enqueue(CUstream stream, struct operation operation) {
    struct operation **end = &stream->first;
    while (*end) end = &(*end)->next;
    *end = memcpy(malloc(sizeof operation), &operation, sizeof operation);
    advance();
    return CUDA_SUCCESS;
}

CUresult cuInit(unsigned flags) {
    LOCK();
    CHECK(flags == 0, INVALID_VALUE);
    initialized = true;
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetCount(int *count) {
    ENTER();
    *count = DEVICE_COUNT;
    return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
    ENTER();
    CHECK(ordinal >= 0 && ordinal < DEVICE_COUNT, INVALID_DEVICE);
    *device = ordinal;
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetUuid(CUuuid *uuid, CUdevice device) {
    ENTER();
    CHECK(device >= 0 && device < DEVICE_COUNT, INVALID_DEVICE);
    memset(uuid, 0xDC, sizeof *uuid);
    if (device == 1) device_uuid((unsigned char *)uuid->bytes);
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device) {
    ENTER();
    CHECK(device >= 0 && device < DEVICE_COUNT, INVALID_DEVICE);
    (*context = &contexts[device])->references++;
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
    ENTER();
    REQUIRE(device >= 0 && device < DEVICE_COUNT && contexts[device].references > 0, "the context was not retained");
    contexts[device].references--;
    return CUDA_SUCCESS;
}

CUresult cuCtxPushCurrent(CUcontext context) {
    ENTER();
    CHECK(context && context->references > 0, INVALID_CONTEXT);
    REQUIRE(depth < 8, "pushes are not matched by pops");
    stack[depth++] = context;
    return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext *context) {
    ENTER();
    CHECK(depth > 0, INVALID_CONTEXT);
    *context = stack[--depth];
    return CUDA_SUCCESS;
}

CUresult cuCtxGetCurrent(CUcontext *context) {
    ENTER();
    *context = depth > 0 ? stack[depth - 1] : NULL;
    return CUDA_SUCCESS;
}

CUresult cuStreamCreate(CUstream *result, unsigned flags) {
    ENTER_WORKING_CONTEXT();
    REQUIRE(flags == CU_STREAM_NON_BLOCKING, "a blocking stream is tied to the default stream");
    CUstream stream = *result = create(STREAM, sizeof *stream);
    pthread_cond_init(&stream->has_work, NULL);
    stream->next_running = running;
    running = stream;
    pthread_t thread;
    pthread_create(&thread, NULL, run_stream, stream);
    pthread_detach(thread);
    return CUDA_SUCCESS;
}

CUresult cuStreamDestroy(CUstream stream) {
    ENTER_CONTEXT();
    REQUIRE(forget(stream, STREAM), "the handle is no stream");
    stream->destroyed = true;
    advance();
    return CUDA_SUCCESS;
}

CUresult cuStreamQuery(CUstream stream) {
    ENTER_WORKING_CONTEXT();
    CHECK(find(stream, STREAM), INVALID_HANDLE);
    return stream->first ? CUDA_ERROR_NOT_READY : CUDA_SUCCESS;
}

CUresult cuStreamSynchronize(CUstream stream) {
    ENTER_WORKING_CONTEXT();
    CHECK(find(stream, STREAM), INVALID_HANDLE);
    while (stream->first && !sticky_error) pthread_cond_wait(&progressed, &lock);
    return sticky_error;
}

CUresult cuStreamWaitEvent(CUstream stream, CUevent event, unsigned flags) {
    ENTER_WORKING_CONTEXT();
    CHECK(find(stream, STREAM) && find(event, EVENT), INVALID_HANDLE);
    CHECK(flags == CU_EVENT_WAIT_DEFAULT, INVALID_VALUE);
    return event->mark ? enqueue(stream, (struct operation){.kind = WAIT, .mark = hold(event->mark)}) : CUDA_SUCCESS;
}

CUresult cuLaunchHostFunc(CUstream stream, CUhostFn function, void *argument) {
    ENTER_WORKING_CONTEXT();
    CHECK(find(stream, STREAM), INVALID_HANDLE);
    CHECK(function, INVALID_VALUE);
    return enqueue(stream, (struct operation){.kind = CALL, .function = function, .argument = argument});
}

CUresult cuEventCreate(CUevent *event, unsigned flags) {
    ENTER_WORKING_CONTEXT();
    CHECK(!(flags & ~(CU_EVENT_BLOCKING_SYNC | CU_EVENT_DISABLE_TIMING)), INVALID_VALUE);
    *event = create(EVENT, sizeof **event);
    return CUDA_SUCCESS;
}

CUresult cuEventDestroy(CUevent event) {
    ENTER_CONTEXT();
    REQUIRE(forget(event, EVENT), "the handle is no event");
    release(event->mark);
    free(event);
    return CUDA_SUCCESS;
}

CUresult cuEventRecord(CUevent event, CUstream stream) {
    ENTER_WORKING_CONTEXT();
    CHECK(find(stream, STREAM) && find(event, EVENT) && event->object.context == stream->object.context, INVALID_HANDLE);
    release(event->mark);
    event->mark = hold(calloc(1, sizeof *event->mark));
    return enqueue(stream, (struct operation){.kind = RECORD, .mark = hold(event->mark)});
}

CUresult cuEventQuery(CUevent event) {
    ENTER_WORKING_CONTEXT();
    CHECK(find(event, EVENT), INVALID_HANDLE);
    return event->mark && !event->mark->passed ? CUDA_ERROR_NOT_READY : CUDA_SUCCESS;
}

CUresult cuEventSynchronize(CUevent event) {
    ENTER_WORKING_CONTEXT();
    CHECK(find(event, EVENT), INVALID_HANDLE);
    while (event->mark && !event->mark->passed && !sticky_error) pthread_cond_wait(&progressed, &lock);
    return sticky_error;
}

static bool is_zero(const void *bytes, size_t size) {
    static const char zeroes[256];
    return !memcmp(bytes, zeroes, size);
}

CUresult cuImportExternalSemaphore(CUexternalSemaphore *result, const CUDA_EXTERNAL_SEMAPHORE_HANDLE_DESC *description) {
    ENTER_WORKING_CONTEXT();
    struct shared_semaphore shared;
    CHECK(!setting_is("STANDIN_CUDA_REFUSE", "import"), NOT_SUPPORTED);
    REQUIRE(!description->flags && is_zero(description->reserved, sizeof description->reserved), "flags must be 0");
    REQUIRE(stack[depth - 1] == &contexts[1], "the semaphore is of another device");
    REQUIRE(read_shared_semaphore(description->handle.fd, &shared), "the fd is no semaphore");
    REQUIRE(description->type == CU_EXTERNAL_SEMAPHORE_HANDLE_TYPE_TIMELINE_SEMAPHORE_FD && shared.is_timeline,
            "the handle type does not match the semaphore");
    close(description->handle.fd);
    *result = create(SEMAPHORE, sizeof **result);
    (*result)->shared = shared;
    return CUDA_SUCCESS;
}

CUresult cuSignalExternalSemaphoresAsync(const CUexternalSemaphore *semaphores,
                                         const CUDA_EXTERNAL_SEMAPHORE_SIGNAL_PARAMS *parameters, unsigned count,
                                         CUstream stream) {
    ENTER_WORKING_CONTEXT();
    CHECK(!setting_is("STANDIN_CUDA_REFUSE", "signal"), NOT_SUPPORTED);
    for (unsigned i = 0; i < count; i++) {
        CUexternalSemaphore semaphore = semaphores[i];
        uint64_t value = parameters[i].params.fence.value;
        CHECK(find(stream, STREAM) && find(semaphore, SEMAPHORE), INVALID_HANDLE);
        REQUIRE(!parameters[i].flags && is_zero(parameters[i].reserved, sizeof parameters[i].reserved), "flags must be 0");
        REQUIRE(value > semaphore->last_value, "a timeline must rise");
        semaphore->last_value = value;
        semaphore->outstanding++;
        enqueue(stream, (struct operation){.kind = SIGNAL, .semaphore = semaphore, .value = value});
    }
    return CUDA_SUCCESS;
}

CUresult cuDestroyExternalSemaphore(CUexternalSemaphore semaphore) {
    ENTER_CONTEXT();
    REQUIRE(forget(semaphore, SEMAPHORE), "the handle is no semaphore");
    REQUIRE(!semaphore->outstanding || sticky_error, "a signal of the semaphore is outstanding");
    if (!semaphore->outstanding) free(semaphore);
    return CUDA_SUCCESS;
}

/* The rest is for tests. */

/* As if a kernel had faulted. */
void standin_cuda_fault(void) {
    LOCK();
    sticky_error = CUDA_ERROR_ILLEGAL_ADDRESS;
    pthread_cond_broadcast(&progressed);
}

/* How many objects and references to contexts there are, or -1 before cuInit. */
int standin_cuda_holdings(void) {
    LOCK();
    int count = contexts[0].references + contexts[1].references;
    for (struct object *object = objects; object; object = object->next) count++;
    return initialized ? count : -1;
}
