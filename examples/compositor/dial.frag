// A dial whose hands show every step that the time takes.
uniform float time;
in vec2 point;
out vec4 color;

const float TAU = 6.2831853;

float band(float gap, float half_width) {
    return clamp((half_width - abs(gap)) * SIZE.y * 0.5 + 0.5, 0.0, 1.0);
}

void main() {
    vec2 spoke = point + vec2(0.0, 0.06);
    float radius = length(spoke), turn = atan(spoke.x, spoke.y) / TAU;
    vec3 light = vec3(0.075, 0.012, 0.04) * exp(-radius * 1.3);
    light += vec3(0.9, 0.5, 0.3) * band(radius - 0.72, 0.03) * band((fract(turn * 40.0) - 0.5) * 0.113, 0.007);
    for (float hand = 0.0; hand < 3.0; hand++) {
        float trail = fract(turn - time * (0.2 + 0.17 * hand) - 0.3 * hand);
        vec3 tint = mix(vec3(2.6, 0.9, 0.1), vec3(2.4, 0.12, 0.5), hand / 2.0);
        light += tint * band(radius - 0.56 + 0.16 * hand, 0.05) * (0.02 + trail * trail * trail);
    }
    color = vec4(sqrt(1.0 - exp(-light)), 1.0);
}
