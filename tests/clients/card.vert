#version 300 es
// One instance for each quarter of the test card, in reading order.
const vec3 colors[4] = vec3[](vec3(1, 0, 0), vec3(0, 1, 0), vec3(0, 0, 1), vec3(0.5));
flat out vec3 color;

void main() {
    ivec2 corner = ivec2(gl_InstanceID & 1, gl_InstanceID >> 1) + ivec2(gl_VertexID & 1, gl_VertexID >> 1);
    gl_Position = vec4(corner.x - 1, 1 - corner.y, 0, 1);
    color = colors[gl_InstanceID];
}
