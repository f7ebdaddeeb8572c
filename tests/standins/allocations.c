/* Counts the heap allocations that libvkegl.so itself makes, on any thread. To be preloaded over glibc. */

#define _GNU_SOURCE
#include <errno.h>
#include <link.h>

#include "standin.h"

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);

static _Atomic uintptr_t code_start, code_size;
static _Atomic uint64_t count;

#define COUNT() count += (uintptr_t)__builtin_return_address(0) - code_start < code_size

void *malloc(size_t size) {
    COUNT();
    return __libc_malloc(size);
}

void *calloc(size_t members, size_t size) {
    COUNT();
    return __libc_calloc(members, size);
}

void *realloc(void *old, size_t size) {
    COUNT();
    return __libc_realloc(old, size);
}

int posix_memalign(void **result, size_t alignment, size_t size) {
    COUNT();
    return (*result = __libc_memalign(alignment, size)) ? 0 : ENOMEM;
}

static int find_code(struct dl_phdr_info *library, size_t size, void *unused) {
    (void)size, (void)unused;
    for (int i = 0; strstr(library->dlpi_name, "libvkegl.so") && i < library->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &library->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && segment->p_flags & PF_X) {
            code_start = library->dlpi_addr + segment->p_vaddr;
            code_size = segment->p_memsz;
        }
    }
    return 0;
}

/* Counting starts at the first call. */
uint64_t standin_allocations(void) {
    dl_iterate_phdr(find_code, NULL);
    REQUIRE(code_size, "libvkegl.so is not loaded");
    return count;
}
