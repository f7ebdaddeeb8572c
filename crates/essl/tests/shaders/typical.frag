#version 300 es
precision mediump float;
uniform sampler2D u_albedo; uniform vec3 u_light; uniform vec3 u_eye; uniform float u_shine;
in vec3 v_normal; in vec3 v_world; in vec2 v_uv;
out vec4 color;
float specular(vec3 n, vec3 l, vec3 v) { return pow(max(dot(reflect(-l, n), v), 0.0), u_shine); }
void main() {
  vec3 n = normalize(v_normal);
  vec3 l = normalize(u_light - v_world);
  vec4 base = texture(u_albedo, v_uv);
  if (base.a < 0.5) discard;
  float diffuse = max(dot(n, l), 0.0);
  color = vec4(base.rgb * (0.1 + diffuse) + specular(n, l, normalize(u_eye - v_world)), base.a);
}
