// From the middle of the frame, whose height is 2.
out vec2 point;

// One triangle that covers the frame.
void main() {
    vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
    point = corner * vec2(ASPECT, 1.0);
    gl_Position = vec4(corner, 0.0, 1.0);
}
