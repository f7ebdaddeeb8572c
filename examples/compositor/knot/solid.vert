layout(location = 0) in vec2 grid;

uniform float time;
// -1 draws the mirror image.
uniform float side;
uniform float is_bead;

out vec3 position;
out vec3 normal;
out float hue;

vec3 spin(vec3 point, float angle) {
    return vec3(mat2(cos(angle), sin(angle), -sin(angle), cos(angle)) * point.xz, point.y).xzy;
}

// A (2, 3) torus knot.
vec3 knot(float along) {
    float radius = 1.0 + 0.42 * cos(3.0 * TAU * along);
    vec3 point = vec3(radius * sin(2.0 * TAU * along), radius * cos(2.0 * TAU * along), 0.5 * sin(3.0 * TAU * along));
    return spin(point, 0.6 * time - 0.3);
}

void main() {
    vec2 around = vec2(cos(TAU * grid.y), sin(TAU * grid.y));
    if (is_bead > 0.5) {
        float seed = float(gl_InstanceID);
        float angle = 2.39996 * seed + time * (0.5 + 0.3 * fract(0.37 * seed));
        vec3 orbit = spin(vec3(2.3 + 1.1 * fract(0.618 * seed + 0.11 * seed * seed), 0.0, 0.0), angle);
        orbit.y = 0.24 * orbit.x - 0.14 * orbit.z + 0.1 * sin(seed);
        normal = vec3(around * sin(0.5 * TAU * grid.x), -cos(0.5 * TAU * grid.x));
        position = CENTER + orbit + normal * (0.035 + 0.075 * pow(fract(0.754 * seed), 3.0));
        hue = 0.13 * seed;
    } else {
        vec3 middle = knot(grid.x);
        vec3 tangent = normalize(knot(grid.x + 0.001) - middle);
        vec3 across = normalize(cross(tangent, middle));
        normal = around.x * across + around.y * cross(tangent, across);
        position = CENTER + middle + normal * (0.25 + 0.025 * sin(9.0 * TAU * grid.x - 3.0 * time));
        hue = grid.x;
    }
    position.y *= side;
    normal.y *= side;

    vec3 seen = (position - EYE) * VIEW;
    gl_Position = vec4(seen.xy * ZOOM / vec2(ASPECT, 1.0), -1.1 * seen.z - 2.1, -seen.z);
}
