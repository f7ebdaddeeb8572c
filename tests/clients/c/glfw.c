/* Draws the test card in a multisampled GLFW window, until it is killed. */
#define GLFW_INCLUDE_ES3
#include <GLFW/glfw3.h>
#include <stdio.h>

static void report(int code, const char *message) { fprintf(stderr, "GLFW error %#x: %s\n", code, message); }

static void attach(GLuint program, GLenum stage, const char *source) {
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

/* The arguments are the sources of the vertex and fragment shaders. */
int main(int count, char **arguments) {
    glfwSetErrorCallback(report);
    if (count != 3 || !glfwInit()) return 1;
    glfwWindowHint(GLFW_CLIENT_API, GLFW_OPENGL_ES_API);
    glfwWindowHint(GLFW_CONTEXT_CREATION_API, GLFW_EGL_CONTEXT_API);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_SAMPLES, 4);
    GLFWwindow *window = glfwCreateWindow(256, 256, "glfw", NULL, NULL);
    if (!window) return 1;
    glfwMakeContextCurrent(window);
    glfwSwapInterval(1);
    fprintf(stderr, "renderer: %s\n", glGetString(GL_RENDERER));

    GLuint program = glCreateProgram();
    attach(program, GL_VERTEX_SHADER, arguments[1]);
    attach(program, GL_FRAGMENT_SHADER, arguments[2]);
    glLinkProgram(program);
    glUseProgram(program);
    while (!glfwWindowShouldClose(window)) {
        glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, 4);
        glfwSwapBuffers(window);
        glfwWaitEventsTimeout(0.02);
    }
    glfwTerminate();
    return 0;
}
