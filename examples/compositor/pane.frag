// A stream's frame, with round corners, a shadow and a label.
uniform samplerExternalOES frame;
uniform float rate;
in vec2 point;
out vec4 color;

// The digits, then "FPS", in 3 by 5 cells: an octal digit for each row.
const int GLYPHS[13] = int[](075557, 026227, 071747, 071717, 055711, 074717, 074757, 071111, 075757, 075717,
    074644, 075744, 034216);

float round_box(vec2 from_middle, vec2 half_size, float radius) {
    vec2 beyond = abs(from_middle) - half_size + radius;
    return length(max(beyond, 0.0)) + min(max(beyond.x, beyond.y), 0.0) - radius;
}

// Whether a cell of the text "123 FPS" is lit. Its rows count upwards.
bool is_lit(ivec2 cell, int number, int digits) {
    int letter = cell.x / 4, column = cell.x % 4;
    if (cell.x < 0 || cell.y < 0 || cell.y > 4 || column == 3 || letter == digits || letter > digits + 3) {
        return false;
    }
    int weight = digits - letter == 3 ? 100 : digits - letter == 2 ? 10 : 1;
    int glyph = letter < digits ? number / weight % 10 : 9 + letter - digits;
    return (GLYPHS[glyph] >> (cell.y * 3 + 2 - column) & 1) == 1;
}

void main() {
    vec2 middle = place.zw * 0.5;
    float edge = round_box(point - middle, middle, 14.0 * UNIT);
    float shadow = 1.0 - smoothstep(-10.0, 16.0, round_box(point - middle + vec2(0.0, 5.0 * UNIT), middle, 14.0 * UNIT) / UNIT);
    vec3 picture = mix(texture(frame, point / place.zw).rgb, vec3(1.0), 0.16 * clamp(edge + 1.8, 0.0, 1.0));

    vec2 label = (point - vec2(0.0, place.w)) / UNIT - vec2(24.0, -32.0);
    if (label.x < 80.0 && label.y > -10.0) {
        int number = min(int(rate + 0.5), 999), digits = number > 99 ? 3 : number > 9 ? 2 : 1;
        vec2 half_text = vec2(float(digits * 4 + 15), 5.0);
        picture *= 1.0 - 0.6 * clamp(0.5 - round_box(label - half_text, half_text + vec2(10.0, 7.0), 12.0), 0.0, 1.0);
        picture = is_lit(ivec2(floor(label / 2.0)), number, digits) ? vec3(1.0) : picture;
    }
    color = mix(vec4(0.0, 0.0, 0.0, 0.6 * shadow), vec4(picture, 1.0), clamp(0.5 - edge, 0.0, 1.0));
}
