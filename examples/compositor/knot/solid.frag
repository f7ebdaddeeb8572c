uniform float side;

in vec3 position;
in vec3 normal;
in float hue;

out vec4 color;

void main() {
    vec3 ray = normalize(position - EYE);
    vec3 facing = normalize(normal);
    vec3 bounce = reflect(ray, facing);
    vec3 lamp = normalize(vec3(0.5, 0.8 * side, 0.6));
    float rim = pow(1.0 - abs(dot(ray, facing)), 3.0);

    vec3 paint = 0.5 + 0.5 * cos(TAU * (hue + 0.25 * rim + vec3(0.0, 0.33, 0.62)));
    vec3 light = paint * paint * (0.03 + 0.9 * pow(max(dot(facing, lamp), 0.0), 2.0));
    light += sky(bounce) * mix(0.1 + 0.5 * paint, vec3(1.2), rim);
    light += 3.0 * pow(max(dot(bounce, lamp), 0.0), 70.0);

    if (side < 0.0) {
        vec2 place = EYE.xz - ray.xz * EYE.y / min(ray.y, -0.001);
        light = mix(sky(ray), light, exp(0.25 * position.y)) * gloss(ray) + floor_lines(place, fwidth(place));
    }
    color = develop(light);
}
