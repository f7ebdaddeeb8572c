/* What the stand-ins share with each other and with the Vulkan test layer. */

#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Ends the process at a use that the vendor's documents forbid, and for which they give no error code. */
#define REQUIRE(condition, rule)                                              \
    do {                                                                      \
        if (!(condition)) {                                                   \
            fprintf(stderr, "%s: forbidden use: %s\n", __func__, rule);       \
            abort();                                                          \
        }                                                                     \
    } while (0)

/* The contents of an opaque semaphore fd of the Vulkan test layer. */
struct shared_semaphore {
    char magic[8];
    uint64_t is_timeline;
    uint64_t id;
    void (*signal)(uint64_t id, uint64_t value);
};

static inline bool read_shared_semaphore(int fd, struct shared_semaphore *semaphore) {
    return pread(fd, semaphore, sizeof *semaphore, 0) == sizeof *semaphore && !memcmp(semaphore->magic, "VKEGLSEM", 8);
}

static inline bool setting_is(const char *name, const char *value) {
    const char *setting = getenv(name);
    return setting && !strcmp(setting, value);
}

/* The UUID of the device that a stand-in poses as: STANDIN_UUID in hexadecimal, or else zeroes. */
static inline void device_uuid(unsigned char uuid[16]) {
    const char *digits = getenv("STANDIN_UUID");
    memset(uuid, 0, 16);
    for (int i = 0; digits && i < 16; i++) sscanf(digits + 2 * i, "%2hhx", &uuid[i]);
}
