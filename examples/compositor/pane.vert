// In pixels, from the pane's lower left corner.
out vec2 point;

// The pane, with room for its shadow.
void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    point = corner * place.zw + (corner * 2.0 - 1.0) * 22.0 * UNIT;
    gl_Position = vec4((place.xy + point) / SIZE * 2.0 - 1.0, 0.0, 1.0);
}
