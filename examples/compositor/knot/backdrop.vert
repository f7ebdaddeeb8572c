out vec3 sight;

// One triangle that covers the screen.
void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
    sight = VIEW * vec3(corner.x * ASPECT, corner.y, -ZOOM);
    gl_Position = vec4(corner, 0.0, 1.0);
}
