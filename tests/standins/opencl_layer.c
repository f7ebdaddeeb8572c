/* An OpenCL layer that adds cl_khr_external_semaphore to a real runtime.
 *
 * With STANDIN_OPENCL=opaque it imports the Vulkan test layer's opaque fds. With =sync_fd it exports the stand-in sync
 * files of sync_file.c. It can also make a user event pass for a running command, which a test can then end at will. */

#define CL_TARGET_OPENCL_VERSION 300
#include <CL/cl_layer.h>
#include <errno.h>
#include <pthread.h>
#include <sys/socket.h>

#include "standin.h"

struct _cl_semaphore_khr {
    cl_context context;
    /* An imported semaphore has this. */
    struct shared_semaphore shared;
    /* An exportable one has this from a signal until the export. */
    int sync_file;
};

/* A signal that waits for an event. */
struct pending {
    struct pending *next;
    cl_event event;
    struct shared_semaphore shared;
    int sync_file_peer;
};

static const cl_icd_dispatch *next;
static cl_icd_dispatch own;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct pending *pending;
static _Atomic(cl_event) posed_event;
static _Atomic(cl_command_queue) posed_queue;
static _Atomic int semaphore_count;

static bool is_opaque(void) { return setting_is("STANDIN_OPENCL", "opaque"); }

static cl_int answer(const void *value, size_t size, size_t room, void *result, size_t *result_size) {
    if (result && room < size) return CL_INVALID_VALUE;
    if (result) memcpy(result, value, size);
    if (result_size) *result_size = size;
    return CL_SUCCESS;
}

static cl_int get_device_info(cl_device_id device, cl_device_info name, size_t room, void *result, size_t *size) {
    static const char opaque[] = "cl_khr_semaphore cl_khr_external_semaphore cl_khr_external_semaphore_opaque_fd";
    static const char sync_fd[] = "cl_khr_semaphore cl_khr_external_semaphore cl_khr_external_semaphore_sync_fd";
    cl_uint handle = is_opaque() ? CL_SEMAPHORE_HANDLE_OPAQUE_FD_KHR : CL_SEMAPHORE_HANDLE_SYNC_FD_KHR;
    unsigned char uuid[CL_UUID_SIZE_KHR];
    switch (name) {
    case CL_DEVICE_EXTENSIONS:
        return answer(is_opaque() ? opaque : sync_fd, is_opaque() ? sizeof opaque : sizeof sync_fd, room, result, size);
    case CL_DEVICE_SEMAPHORE_IMPORT_HANDLE_TYPES_KHR:
        return answer(&handle, is_opaque() ? sizeof handle : 0, room, result, size);
    case CL_DEVICE_SEMAPHORE_EXPORT_HANDLE_TYPES_KHR:
        return answer(&handle, is_opaque() ? 0 : sizeof handle, room, result, size);
    case CL_DEVICE_UUID_KHR:
        device_uuid(uuid);
        return answer(uuid, sizeof uuid, room, result, size);
    default:
        return next->clGetDeviceInfo(device, name, room, result, size);
    }
}

static cl_int get_event_info(cl_event event, cl_event_info name, size_t room, void *result, size_t *size) {
    cl_command_queue queue = posed_queue;
    if (name == CL_EVENT_COMMAND_QUEUE && event == posed_event) return answer(&queue, sizeof queue, room, result, size);
    return next->clGetEventInfo(event, name, room, result, size);
}

/* A command whose event has failed does not run. The kernel still ends its sync file, with an error. */
static void deliver(struct pending *signal, bool succeeded) {
    if (!is_opaque()) {
        int32_t status = succeeded ? 1 : -EIO;
        send(signal->sync_file_peer, &status, sizeof status, MSG_NOSIGNAL);
        close(signal->sync_file_peer);
    } else if (succeeded) {
        signal->shared.signal(signal->shared.id, 0);
    }
    free(signal);
}

static void on_event_end(cl_event event, cl_int status, void *unused) {
    (void)unused;
    pthread_mutex_lock(&lock);
    for (struct pending **place = &pending, *signal; (signal = *place);) {
        if (signal->event != event) {
            place = &signal->next;
            continue;
        }
        *place = signal->next;
        deliver(signal, status == CL_COMPLETE);
    }
    pthread_mutex_unlock(&lock);
}

static cl_int set_user_event_status(cl_event event, cl_int status) {
    if (status < 0) on_event_end(event, status, NULL);
    return next->clSetUserEventStatus(event, status);
}

static cl_semaphore_khr create_semaphore(cl_context context, const cl_semaphore_properties_khr *list, cl_int *status) {
    struct _cl_semaphore_khr semaphore = {.context = context, .sync_file = -1};
    bool is_binary = false, is_exportable = false;
    int fd = -1;
    while (*list) {
        cl_semaphore_properties_khr name = *list++, value = *list++;
        if (name == CL_SEMAPHORE_TYPE_KHR) {
            is_binary = value == CL_SEMAPHORE_TYPE_BINARY_KHR;
        } else if (name == CL_SEMAPHORE_HANDLE_OPAQUE_FD_KHR) {
            fd = (int)value;
        } else {
            /* CL_SEMAPHORE_DEVICE_HANDLE_LIST_KHR is newer than some headers. */
            REQUIRE(name == CL_SEMAPHORE_EXPORT_HANDLE_TYPES_KHR || name == 0x2053, "there is no such property");
            REQUIRE(value && !*list++, "this list takes one item, and then its end");
            is_exportable |= name == CL_SEMAPHORE_EXPORT_HANDLE_TYPES_KHR && value == CL_SEMAPHORE_HANDLE_SYNC_FD_KHR;
        }
    }
    REQUIRE(is_binary, "a semaphore must be of the binary type");
    REQUIRE(is_opaque() ? fd >= 0 && !is_exportable : fd < 0 && is_exportable, "the device lacks that handle type");
    if (fd >= 0) {
        REQUIRE(read_shared_semaphore(fd, &semaphore.shared) && !semaphore.shared.is_timeline, "no binary semaphore");
        close(fd);
    }
    *status = CL_SUCCESS;
    semaphore_count++;
    return memcpy(malloc(sizeof semaphore), &semaphore, sizeof semaphore);
}

static cl_int release_semaphore(cl_semaphore_khr semaphore) {
    if (semaphore->sync_file >= 0) close(semaphore->sync_file);
    free(semaphore);
    semaphore_count--;
    return CL_SUCCESS;
}

static cl_int enqueue_signal(cl_command_queue queue, cl_uint count, const cl_semaphore_khr *semaphores,
                             const cl_semaphore_payload_khr *payloads, cl_uint event_count, const cl_event *events,
                             cl_event *result) {
    (void)payloads;
    REQUIRE(count == 1 && event_count <= 1 && !result, "the stand-in takes one semaphore and one event at most");
    if (!event_count != !events) return CL_INVALID_EVENT_WAIT_LIST;
    cl_semaphore_khr semaphore = semaphores[0];
    cl_context context;
    next->clGetCommandQueueInfo(queue, CL_QUEUE_CONTEXT, sizeof context, &context, NULL);
    if (context != semaphore->context) return CL_INVALID_CONTEXT;

    struct pending *signal = calloc(1, sizeof *signal);
    signal->shared = semaphore->shared;
    if (!is_opaque()) {
        int ends[2];
        REQUIRE(semaphore->sync_file < 0, "a binary semaphore is signaled twice");
        socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends);
        semaphore->sync_file = ends[0];
        signal->sync_file_peer = ends[1];
    }
    if (!event_count) {
        deliver(signal, true);
        return CL_SUCCESS;
    }
    signal->event = events[0];
    pthread_mutex_lock(&lock);
    signal->next = pending;
    pending = signal;
    pthread_mutex_unlock(&lock);
    return next->clSetEventCallback(events[0], CL_COMPLETE, on_event_end, NULL);
}

static cl_int export_semaphore(cl_semaphore_khr semaphore, cl_device_id device, cl_uint type, size_t room, void *result,
                               size_t *size) {
    if (!device || type != CL_SEMAPHORE_HANDLE_SYNC_FD_KHR) return CL_INVALID_VALUE;
    REQUIRE(semaphore->sync_file >= 0, "a sync file is exported with no signal pending");
    cl_int status = answer(&semaphore->sync_file, sizeof(int), room, result, size);
    if (status == CL_SUCCESS) semaphore->sync_file = -1;
    return status;
}

static void *find_function(cl_platform_id platform, const char *name) {
    if (!strcmp(name, "clCreateSemaphoreWithPropertiesKHR")) return create_semaphore;
    if (!strcmp(name, "clReleaseSemaphoreKHR")) return release_semaphore;
    if (!strcmp(name, "clEnqueueSignalSemaphoresKHR")) return enqueue_signal;
    if (!strcmp(name, "clGetSemaphoreHandleForTypeKHR")) return export_semaphore;
    return next->clGetExtensionFunctionAddressForPlatform(platform, name);
}

cl_int clGetLayerInfo(cl_layer_info name, size_t room, void *result, size_t *size) {
    cl_layer_api_version version = CL_LAYER_API_VERSION_100;
    return name == CL_LAYER_API_VERSION ? answer(&version, sizeof version, room, result, size) : CL_INVALID_VALUE;
}

cl_int clInitLayer(cl_uint count, const cl_icd_dispatch *target, cl_uint *own_count, const cl_icd_dispatch **table) {
    (void)count;
    next = target;
    own.clGetDeviceInfo = get_device_info;
    own.clGetEventInfo = get_event_info;
    own.clSetUserEventStatus = set_user_event_status;
    own.clGetExtensionFunctionAddressForPlatform = find_function;
    *own_count = sizeof own / sizeof(void *);
    *table = &own;
    return CL_SUCCESS;
}

/* The rest is for tests. */

/* Makes the user event pass for a command that was submitted from the queue, in place of the last one that did. */
void standin_opencl_pose_as_command(cl_event event, cl_command_queue queue) {
    posed_event = event;
    posed_queue = queue;
}

int standin_opencl_semaphores(void) { return semaphore_count; }
