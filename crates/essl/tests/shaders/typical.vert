#version 300 es
uniform mat4 u_model; uniform mat4 u_viewProjection; uniform mat3 u_normal;
in vec3 a_position; in vec3 a_normal; in vec2 a_uv;
out vec3 v_normal; out vec3 v_world; out vec2 v_uv;
void main() {
  vec4 world = u_model * vec4(a_position, 1.0);
  v_world = world.xyz; v_normal = normalize(u_normal * a_normal); v_uv = a_uv;
  gl_Position = u_viewProjection * world;
}
