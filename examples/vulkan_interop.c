/* Renders frames with plain Vulkan into one shared image, and samples each in OpenGL ES.
 *
 *   Vulkan:  render 1 --.            .--> render 2 --.
 *                        \          /                 \        Each arrow is a timeline sync. The CPU waits for
 *   GLES:                 `-> draw 1                   `-> ... nothing until it reads the result.
 *
 *   cc -Iinclude examples/vulkan_interop.c -lEGL -lGLESv2 -o vulkan_interop && vkegl run ./vulkan_interop
 */

#define VK_NO_PROTOTYPES
#include <GLES3/gl3.h>

#include <GLES2/gl2ext.h>
#include <eglext_vkegl.h>
#include <stdio.h>
#include <stdlib.h>

enum { FRAMES = 8, SIDE = 32 };

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))
/* An extension function of EGL or GL, by the type of its pointer. */
#define EXT(Type, name) ((Type)eglGetProcAddress(#name))
/* A Vulkan function. They come through EGL, so the program links no Vulkan loader. */
#define VK(name) ((PFN_vk##name)get_vulkan_function(instance, "vk" #name))

static EGLDisplay display;
static PFN_vkGetInstanceProcAddr get_vulkan_function;
static VkInstance instance;
static VkDevice device;
static VkQueue queue;
static uint32_t queue_family;

static EGLAttrib device_attribute(EGLint name) {
    EGLAttrib egl_device, value;
    CHECK(EXT(PFNEGLQUERYDISPLAYATTRIBEXTPROC, eglQueryDisplayAttribEXT)(display, EGL_DEVICE_EXT, &egl_device));
    CHECK(EXT(PFNEGLQUERYDEVICEATTRIBEXTPROC, eglQueryDeviceAttribEXT)((EGLDeviceEXT)egl_device, name, &value));
    return value;
}

/* Makes a context current on a pbuffer with a column for each frame, and borrows the display's Vulkan device. */
static void start(void) {
    display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, NULL);
    CHECK(eglInitialize(display, NULL, NULL));
    const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT, EGL_ALPHA_SIZE, 8, EGL_NONE};
    EGLConfig config;
    EGLint count;
    CHECK(eglChooseConfig(display, wanted, &config, 1, &count) && count == 1);
    EGLSurface surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, FRAMES, EGL_HEIGHT, 2, EGL_NONE});
    EGLContext context = eglCreateContext(display, config, NULL, (EGLint[]){EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE});
    CHECK(eglMakeCurrent(display, surface, surface, context));

    get_vulkan_function = (PFN_vkGetInstanceProcAddr)device_attribute(EGL_VULKAN_GET_INSTANCE_PROC_ADDR);
    instance = (VkInstance)device_attribute(EGL_VULKAN_INSTANCE_ANGLE);
    device = (VkDevice)device_attribute(EGL_VULKAN_DEVICE_ANGLE);
    queue = (VkQueue)device_attribute(EGL_VULKAN_QUEUE_ANGLE);
    queue_family = (uint32_t)device_attribute(EGL_VULKAN_QUEUE_FAMILIY_INDEX_ANGLE);
}

/* ---- The Vulkan side ---- */

static const VkImageCreateInfo image_info = {
    .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
    .imageType = VK_IMAGE_TYPE_2D,
    .format = VK_FORMAT_R8G8B8A8_UNORM,
    .extent = {SIDE, SIDE, 1},
    .mipLevels = 1,
    .arrayLayers = 1,
    .samples = VK_SAMPLE_COUNT_1_BIT,
    .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
             VK_IMAGE_USAGE_TRANSFER_DST_BIT,
};

typedef struct {
    VkImage image;
    VkDeviceMemory memory;
    VkImageView view;
    VkRenderPass pass;
    VkFramebuffer framebuffer;
    VkCommandPool pool;
    VkSemaphore rendered; /* Counts the frames. */
} Renderer;

static void create_image(Renderer *it) {
    CHECK(!VK(CreateImage)(device, &image_info, NULL, &it->image));
    VkMemoryRequirements needs;
    VK(GetImageMemoryRequirements)(device, it->image, &needs);
    VkMemoryAllocateInfo memory = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = needs.size};
    while (!(needs.memoryTypeBits >> memory.memoryTypeIndex & 1)) memory.memoryTypeIndex++;
    CHECK(!VK(AllocateMemory)(device, &memory, NULL, &it->memory));
    CHECK(!VK(BindImageMemory)(device, it->image, it->memory, 0));
    VkImageViewCreateInfo view = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = it->image,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = image_info.format,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    CHECK(!VK(CreateImageView)(device, &view, NULL, &it->view));
}

static Renderer create_renderer(void) {
    Renderer it;
    create_image(&it);
    const VkImageLayout drawing = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
    const VkPipelineStageFlags output = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
    VkRenderPassCreateInfo pass = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
        .attachmentCount = 1,
        .pAttachments = &(VkAttachmentDescription){.format = image_info.format, .samples = image_info.samples,
                                                   .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR, .finalLayout = drawing},
        .subpassCount = 1,
        .pSubpasses = &(VkSubpassDescription){.colorAttachmentCount = 1, .pColorAttachments = &(VkAttachmentReference){0, drawing}},
        /* Puts the layout transition behind the wait for the semaphore. */
        .dependencyCount = 1,
        .pDependencies = &(VkSubpassDependency){VK_SUBPASS_EXTERNAL, 0, output, output, 0, VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT, 0},
    };
    CHECK(!VK(CreateRenderPass)(device, &pass, NULL, &it.pass));
    VkFramebufferCreateInfo framebuffer = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, NULL, 0, it.pass, 1, &it.view, SIDE, SIDE, 1};
    CHECK(!VK(CreateFramebuffer)(device, &framebuffer, NULL, &it.framebuffer));
    VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, .queueFamilyIndex = queue_family};
    CHECK(!VK(CreateCommandPool)(device, &pool, NULL, &it.pool));
    VkSemaphoreTypeCreateInfo timeline = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL, VK_SEMAPHORE_TYPE_TIMELINE, 0};
    CHECK(!VK(CreateSemaphore)(device, &(VkSemaphoreCreateInfo){VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &timeline, 0}, NULL, &it.rendered));
    return it;
}

static void destroy_renderer(const Renderer *it) {
    VK(DestroySemaphore)(device, it->rendered, NULL);
    VK(DestroyCommandPool)(device, it->pool, NULL);
    VK(DestroyFramebuffer)(device, it->framebuffer, NULL);
    VK(DestroyRenderPass)(device, it->pass, NULL);
    VK(DestroyImageView)(device, it->view, NULL);
    VK(DestroyImage)(device, it->image, NULL);
    VK(FreeMemory)(device, it->memory, NULL);
}

/* The frame's number in red in the first half of the rows, and in green in the second. */
static VkCommandBuffer record(const Renderer *it, uint64_t frame) {
    VkCommandBuffer commands;
    VkCommandBufferAllocateInfo allocation = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, it->pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    CHECK(!VK(AllocateCommandBuffers)(device, &allocation, &commands));
    CHECK(!VK(BeginCommandBuffer)(commands, &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    const float level = (float)frame / 255;
    const VkClearValue red = {.color.float32 = {level, 0, 0, 1}}, green = {.color.float32 = {0, level, 0, 1}};
    VkRenderPassBeginInfo pass = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, NULL, it->pass, it->framebuffer, {{0, 0}, {SIDE, SIDE}}, 1, &red};
    VK(CmdBeginRenderPass)(commands, &pass, VK_SUBPASS_CONTENTS_INLINE);
    VkClearRect second_half = {{{0, SIDE / 2}, {SIDE, SIDE / 2}}, 0, 1};
    VK(CmdClearAttachments)(commands, 1, &(VkClearAttachment){VK_IMAGE_ASPECT_COLOR_BIT, 0, green}, 1, &second_half);
    VK(CmdEndRenderPass)(commands);
    CHECK(!VK(EndCommandBuffer)(commands));
    return commands;
}

/* Renders once GLES has `sampled` the frame before, and signals the frame's number. */
static void render(const Renderer *it, uint64_t frame, EGLSync sampled) {
    VkSemaphore semaphore;
    uint64_t value;
    EGLBoolean is_submitted;
    CHECK(EXT(PFNEGLEXPORTSYNCTIMELINEVKEGLPROC, eglExportSyncTimelineVKEGL)(display, sampled, &semaphore, &value, &is_submitted));
    /* A wait that came before its signal would block the queue that both sides use. */
    CHECK(is_submitted);

    VkCommandBuffer commands = record(it, frame);
    VkTimelineSemaphoreSubmitInfo values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, NULL, 1, &value, 1, &frame};
    const VkPipelineStageFlags stage = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 1, &semaphore, &stage, 1, &commands, 1, &it->rendered};
    EXT(PFNEGLLOCKVULKANQUEUEANGLEPROC, eglLockVulkanQueueANGLE)(display);
    CHECK(!VK(QueueSubmit)(queue, 1, &submit, VK_NULL_HANDLE));
    EXT(PFNEGLUNLOCKVULKANQUEUEANGLEPROC, eglUnlockVulkanQueueANGLE)(display);
}

/* ---- The GLES side ---- */

/* Binds a texture of the image, and a program that shows it. */
static GLuint import(const VkImage *image) {
    const uint64_t info = (uintptr_t)&image_info;
    const EGLAttrib attributes[] = {EGL_VULKAN_IMAGE_CREATE_INFO_HI_ANGLE, (uint32_t)(info >> 32),
                                    EGL_VULKAN_IMAGE_CREATE_INFO_LO_ANGLE, (uint32_t)info, EGL_NONE};
    EGLImage shared = eglCreateImage(display, EGL_NO_CONTEXT, EGL_VULKAN_IMAGE_ANGLE, (EGLClientBuffer)image, attributes);
    GLuint texture, program = glCreateProgram();
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    EXT(PFNGLEGLIMAGETARGETTEXTURE2DOESPROC, glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, shared);
    CHECK(eglDestroyImage(display, shared));

    const char *sources[] = {
        "#version 300 es\nout vec2 uv;"
        "void main() { uv = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0; gl_Position = vec4(uv * 2.0 - 1.0, 0, 1); }",
        "#version 300 es\nuniform sampler2D image; in mediump vec2 uv; out mediump vec4 color;"
        "void main() { color = texture(image, uv); }",
    };
    for (int stage = 0; stage < 2; stage++) {
        GLuint shader = glCreateShader(stage == 0 ? GL_VERTEX_SHADER : GL_FRAGMENT_SHADER);
        glShaderSource(shader, 1, &sources[stage], NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glLinkProgram(program);
    glUseProgram(program);
    return texture;
}

/* Draws a frame into its column once it is `rendered`, and gives a fence for that. */
static EGLSync sample(GLuint texture, int frame, VkSemaphore rendered, EGLBoolean is_submitted) {
    const EGLAttrib point[] = {EGL_SYNC_VULKAN_SEMAPHORE_VKEGL, (EGLAttrib)&rendered, EGL_SYNC_VULKAN_VALUE_LO_VKEGL, frame,
                               EGL_SYNC_VULKAN_SUBMITTED_VKEGL, is_submitted, EGL_NONE};
    EGLSync ready = eglCreateSync(display, EGL_SYNC_VULKAN_TIMELINE_VKEGL, point);
    CHECK(eglWaitSync(display, ready, 0) && eglDestroySync(display, ready));
    GLenum layout = GL_LAYOUT_COLOR_ATTACHMENT_EXT;
    EXT(PFNGLACQUIRETEXTURESANGLEPROC, glAcquireTexturesANGLE)(1, &texture, &layout);
    glViewport(frame - 1, 0, 1, 2);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    EXT(PFNGLRELEASETEXTURESANGLEPROC, glReleaseTexturesANGLE)(1, &texture, &layout);
    return eglCreateSync(display, EGL_SYNC_FENCE, NULL);
}

int main(void) {
    start();
    const Renderer renderer = create_renderer();
    const GLuint texture = import(&renderer.image);

    /* eglTerminate destroys the fences. Until then their semaphores are valid. */
    EGLSync sampled = eglCreateSync(display, EGL_SYNC_FENCE, NULL);
    for (int frame = 1; frame < FRAMES; frame++) {
        render(&renderer, frame, sampled);
        sampled = sample(texture, frame, renderer.rendered, EGL_TRUE);
    }
    /* The order of the calls does not matter: here the draw is flushed before its frame is even recorded. */
    sample(texture, FRAMES, renderer.rendered, EGL_FALSE);
    render(&renderer, FRAMES, sampled);

    GLubyte pixels[2][FRAMES][4];
    glReadPixels(0, 0, FRAMES, 2, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    CHECK(glGetError() == GL_NO_ERROR);
    for (int frame = 1; frame <= FRAMES; frame++) {
        const GLubyte *first = pixels[0][frame - 1], *second = pixels[1][frame - 1];
        CHECK(first[0] == frame && first[1] == 0 && second[0] == 0 && second[1] == frame);
    }
    printf("GLES saw all %d frames that Vulkan rendered, on %s\n", FRAMES, glGetString(GL_RENDERER));

    /* The image must outlive its texture, and the program's objects must go before the device does. */
    glDeleteTextures(1, &texture);
    glFinish();
    destroy_renderer(&renderer);
    CHECK(eglReleaseThread() && eglTerminate(display));
    return 0;
}
