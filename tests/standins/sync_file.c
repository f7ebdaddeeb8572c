/* A stand-in for the kernel's sync files, to be preloaded where the kernel can make none.
 *
 * A stand-in sync file is one end of a SOCK_SEQPACKET pair. It is signaled by sending its status, a 32-bit 1 or a
 * negative error, from the other end. This makes SYNC_IOC_FILE_INFO answer for it. */

#include <linux/sync_file.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>

#include "standin.h"

static bool is_sync_file(int fd) {
    int type;
    return !getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type}) && type == SOCK_SEQPACKET;
}

int ioctl(int fd, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    struct sync_file_info *info = va_arg(arguments, void *);
    va_end(arguments);
    if ((uint32_t)request != SYNC_IOC_FILE_INFO || !is_sync_file(fd)) return syscall(SYS_ioctl, fd, request, info);

    REQUIRE(!info->flags && !info->pad && !info->num_fences, "the flags and the padding must be 0");
    info->status = 0;
    info->num_fences = 1;
    recv(fd, &info->status, sizeof info->status, MSG_PEEK | MSG_DONTWAIT);
    return 0;
}
