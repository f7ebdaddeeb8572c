/* Clears a pbuffer, waits for a fence, and prints the renderer, the pixel and the EGL libraries in the process. */
#include <EGL/egl.h>
#include <GLES2/gl2.h>
#include <stdio.h>
#include <string.h>

int main(void) {
    static const EGLint wanted[] = {
        EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_NONE};
    static const EGLint size[] = {EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_NONE};
    static const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE};
    EGLDisplay display = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    EGLConfig config;
    EGLint count;
    if (!eglInitialize(display, NULL, NULL)) return 1;
    if (!eglChooseConfig(display, wanted, &config, 1, &count) || !count) return 1;
    EGLSurface surface = eglCreatePbufferSurface(display, config, size);
    if (!eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, version))) return 1;

    GLubyte pixel[4];
    glClearColor(1, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    EGLSync fence = eglCreateSync(display, EGL_SYNC_FENCE, NULL);
    if (eglClientWaitSync(display, fence, EGL_SYNC_FLUSH_COMMANDS_BIT, EGL_FOREVER) != EGL_CONDITION_SATISFIED)
        return 1;
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    printf("renderer: %s\npixel: %d %d %d\n", glGetString(GL_RENDERER), pixel[0], pixel[1], pixel[2]);

    char line[4096];
    FILE *maps = fopen("/proc/self/maps", "r");
    while (maps && fgets(line, sizeof line, maps))
        if (strstr(line, "/libvkegl") || strstr(line, "/libEGL") || strstr(line, "/libGL"))
            printf("loaded: %s", strchr(line, '/'));
    return !eglTerminate(display);
}
