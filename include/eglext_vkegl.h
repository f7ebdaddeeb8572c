/* The extensions of vkegl that the Khronos headers lack. Include it after <EGL/egl.h>, or alone. */

#ifndef EGLEXT_VKEGL_H
#define EGLEXT_VKEGL_H

#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <vulkan/vulkan_core.h>

#ifdef __cplusplus
extern "C" {
#endif

/* docs/EGL_VKEGL_timeline_sync.md is the specification. These tokens are NOT REGISTERED with Khronos, and may change. */
#ifndef EGL_VKEGL_timeline_sync
#define EGL_VKEGL_timeline_sync 1
#define EGL_SYNC_VULKAN_TIMELINE_VKEGL 0x7E00
#define EGL_SYNC_VULKAN_SEMAPHORE_VKEGL 0x7E01
#define EGL_SYNC_VULKAN_VALUE_LO_VKEGL 0x7E02
#define EGL_SYNC_VULKAN_VALUE_HI_VKEGL 0x7E03
#define EGL_SYNC_VULKAN_SUBMITTED_VKEGL 0x7E04
typedef EGLBoolean(EGLAPIENTRYP PFNEGLEXPORTSYNCTIMELINEVKEGLPROC)(EGLDisplay dpy, EGLSync sync, VkSemaphore *semaphore,
                                                                   uint64_t *value, EGLBoolean *submitted);
#endif

/* The rest is the interface that the ANGLE project specifies, with its names and values. */
#ifndef EGL_ANGLE_device_vulkan
#define EGL_ANGLE_device_vulkan 1
#define EGL_VULKAN_VERSION_ANGLE 0x34A8
#define EGL_VULKAN_INSTANCE_ANGLE 0x34A9
#define EGL_VULKAN_INSTANCE_EXTENSIONS_ANGLE 0x34AA
#define EGL_VULKAN_PHYSICAL_DEVICE_ANGLE 0x34AB
#define EGL_VULKAN_DEVICE_ANGLE 0x34AC
#define EGL_VULKAN_DEVICE_EXTENSIONS_ANGLE 0x34AD
#define EGL_VULKAN_FEATURES_ANGLE 0x34AE
#define EGL_VULKAN_QUEUE_ANGLE 0x34AF
#define EGL_VULKAN_QUEUE_FAMILIY_INDEX_ANGLE 0x34D0 /* sic */
#define EGL_VULKAN_GET_INSTANCE_PROC_ADDR 0x34D1
typedef void(EGLAPIENTRYP PFNEGLLOCKVULKANQUEUEANGLEPROC)(EGLDisplay dpy);
typedef void(EGLAPIENTRYP PFNEGLUNLOCKVULKANQUEUEANGLEPROC)(EGLDisplay dpy);
#endif

#ifndef EGL_ANGLE_vulkan_image
#define EGL_ANGLE_vulkan_image 1
#define EGL_VULKAN_IMAGE_ANGLE 0x34D3
#define EGL_VULKAN_IMAGE_CREATE_INFO_HI_ANGLE 0x34D4
#define EGL_VULKAN_IMAGE_CREATE_INFO_LO_ANGLE 0x34D5
typedef EGLBoolean(EGLAPIENTRYP PFNEGLEXPORTVKIMAGEANGLEPROC)(EGLDisplay dpy, EGLImage image, void *vk_image,
                                                              void *vk_image_create_info);
#endif

#ifndef EGL_TEXTURE_INTERNAL_FORMAT_ANGLE
#define EGL_TEXTURE_INTERNAL_FORMAT_ANGLE 0x345D
#endif

/* The layouts are the GL_LAYOUT_*_EXT tokens of <GLES2/gl2ext.h>. */
#ifndef GL_ANGLE_vulkan_image
#define GL_ANGLE_vulkan_image 1
typedef void(EGLAPIENTRYP PFNGLACQUIRETEXTURESANGLEPROC)(unsigned count, const unsigned *textures, const unsigned *layouts);
typedef void(EGLAPIENTRYP PFNGLRELEASETEXTURESANGLEPROC)(unsigned count, const unsigned *textures, unsigned *layouts);
#endif

#ifdef __cplusplus
}
#endif

#endif
