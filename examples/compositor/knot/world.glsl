// What every shader shares: the camera, the sky and the floor.

const float TAU = 6.2831853;
const float ZOOM = 2.6;
const vec3 EYE = vec3(0.0, 2.3, 8.4);
const vec3 CENTER = vec3(0.0, 1.95, 0.0);
const vec3 SUN = normalize(vec3(-0.33, 0.0, -1.0));

// From the camera's axes to the world's. It looks a little down.
const mat3 VIEW = mat3(1.0, 0.0, 0.0, 0.0, 0.9928, -0.1197, 0.0, 0.1197, 0.9928);

vec3 sky(vec3 ray) {
    float height = abs(ray.y);
    vec3 color = mix(vec3(0.20, 0.045, 0.24), vec3(0.004, 0.008, 0.05), smoothstep(0.0, 0.33, height));
    float toward_sun = max(dot(vec3(ray.x, height, ray.z), SUN), 0.0);
    color += vec3(1.0, 0.26, 0.08) * exp(-height * 16.0) * (0.25 + toward_sun * toward_sun);
    color += vec3(1.0, 0.45, 0.16) * pow(toward_sun, 90.0) * 0.9;
    return color + vec3(6.0, 3.6, 1.6) * smoothstep(0.99900, 0.99915, toward_sun);
}

// The share of light that the floor sends back along a ray.
float gloss(vec3 ray) {
    return 0.16 + 0.84 * pow(1.0 - abs(ray.y), 12.0);
}

// The glowing lines on the floor, where a ray from the eye meets it. `blur` is their softness.
vec3 floor_lines(vec2 place, vec2 blur) {
    vec2 gap = abs(fract(place) - 0.5);
    vec2 line = (1.0 - smoothstep(vec2(0.0), blur + 0.012, gap)) * 0.012 / (blur + 0.012);
    return vec3(0.03, 0.45, 0.8) * max(line.x, line.y) * exp(-0.16 * length(place));
}

vec4 develop(vec3 light) {
    return vec4(pow(1.0 - exp(-1.3 * light), vec3(1.0 / 2.2)), 1.0);
}
