/* Draws the test card with SDL's own OpenGL ES renderer, until it is killed. */
#include <GLES2/gl2.h>
#include <SDL.h>
#include <stdio.h>

static int fail(void) {
    fprintf(stderr, "SDL: %s\n", SDL_GetError());
    return 1;
}

int main(void) {
    static const Uint8 card[] = {255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255, 255, 255, 255};
    static const SDL_Rect corner = {128, 128, 128, 128};

    SDL_SetHint(SDL_HINT_RENDER_DRIVER, "opengles2");
    SDL_SetHint(SDL_HINT_VIDEO_X11_FORCE_EGL, "1");
    if (SDL_Init(SDL_INIT_VIDEO) != 0) return fail();
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_PROFILE_MASK, SDL_GL_CONTEXT_PROFILE_ES);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MAJOR_VERSION, 2);
    SDL_GL_SetAttribute(SDL_GL_CONTEXT_MINOR_VERSION, 0);
    SDL_Window *window = SDL_CreateWindow("sdl2", 0, 0, 256, 256, SDL_WINDOW_OPENGL | SDL_WINDOW_BORDERLESS);
    SDL_Renderer *renderer = window ? SDL_CreateRenderer(window, -1, SDL_RENDERER_PRESENTVSYNC) : NULL;
    if (!renderer) return fail();
    PFNGLGETSTRINGPROC get_string = (PFNGLGETSTRINGPROC)SDL_GL_GetProcAddress("glGetString");
    fprintf(stderr, "renderer: %s\n", get_string(GL_RENDERER));

    SDL_Texture *texture = SDL_CreateTexture(renderer, SDL_PIXELFORMAT_RGBA32, SDL_TEXTUREACCESS_STATIC, 2, 2);
    if (!texture || SDL_UpdateTexture(texture, NULL, card, 8) != 0) return fail();
    SDL_SetRenderDrawBlendMode(renderer, SDL_BLENDMODE_BLEND);
    while (!SDL_QuitRequested()) {
        SDL_RenderCopy(renderer, texture, NULL, NULL);
        /* Half-transparent black turns the white corner grey. */
        SDL_SetRenderDrawColor(renderer, 0, 0, 0, 127);
        SDL_RenderFillRect(renderer, &corner);
        SDL_RenderPresent(renderer);
        SDL_Delay(20);
    }
    SDL_DestroyRenderer(renderer);
    SDL_Quit();
    return 0;
}
