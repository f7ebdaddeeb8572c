in vec3 sight;
out vec4 color;

void main() {
    vec3 ray = normalize(sight);
    vec2 place = EYE.xz - ray.xz * EYE.y / min(ray.y, -0.001);
    vec3 ground = sky(ray) * gloss(ray) + floor_lines(place, fwidth(place));
    color = develop(ray.y < 0.0 ? ground : sky(ray));
}
