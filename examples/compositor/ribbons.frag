// Glowing ribbons that drift.
uniform float time;
in vec2 point;
out vec4 color;

void main() {
    vec3 light = mix(vec3(0.0, 0.03, 0.07), vec3(0.01, 0.01, 0.05), point.y * 0.5 + 0.5);
    for (float ribbon = 0.0; ribbon < 6.0; ribbon++) {
        float height = 0.42 * sin(point.x * (1.5 + 0.17 * ribbon) + time * 1.3 + ribbon * 0.55) - 0.1;
        float gap = point.y - height;
        vec3 tint = mix(vec3(0.05, 1.0, 0.55), vec3(0.3, 0.25, 1.0), ribbon / 5.0);
        light += tint * (0.00022 / (gap * gap + 0.00012) + 0.0028 / (gap * gap + 0.05));
    }
    color = vec4(sqrt(1.0 - exp(-light)), 1.0);
}
