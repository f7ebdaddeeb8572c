/* The Wayland requests that the tests need, which exist only as inline functions in generated headers. */
#include <string.h>
#include <wayland-client.h>

#include "xdg-shell.h"

struct globals {
    struct wl_compositor *compositor;
    struct xdg_wm_base *shell;
};

static void add_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface,
                       uint32_t version) {
    struct globals *globals = data;
    if (strcmp(interface, wl_compositor_interface.name) == 0)
        globals->compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 4);
    if (strcmp(interface, xdg_wm_base_interface.name) == 0)
        globals->shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
}

static void configure(void *data, struct xdg_surface *surface, uint32_t serial) {
    xdg_surface_ack_configure(surface, serial);
}

/* A surface that lasts as long as its display. Unless it is `shown` it has no role, and gets no frame callbacks. */
struct wl_surface *create_surface(struct wl_display *display, int shown) {
    static const struct wl_registry_listener registry_listener = {.global = add_global};
    static const struct xdg_surface_listener surface_listener = {.configure = configure};
    struct globals globals = {0};
    struct wl_registry *registry = wl_display_get_registry(display);
    wl_registry_add_listener(registry, &registry_listener, &globals);
    wl_display_roundtrip(display);
    wl_registry_destroy(registry);

    struct wl_surface *surface = wl_compositor_create_surface(globals.compositor);
    if (shown) {
        struct xdg_surface *window = xdg_wm_base_get_xdg_surface(globals.shell, surface);
        xdg_surface_add_listener(window, &surface_listener, NULL);
        xdg_surface_get_toplevel(window);
        wl_surface_commit(surface);
        wl_display_roundtrip(display);
    }
    return surface;
}
