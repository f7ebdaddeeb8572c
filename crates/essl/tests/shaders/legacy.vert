#extension GL_OES_texture_3D : enable
#define SCALE(v, by) ((v) * (by))
struct Light { vec3 direction; bool on; mat2 spin; float weights[2]; };
attribute vec4 position;
attribute mat3 frame;
attribute float size;
uniform Light lights[2];
uniform mat4 bones[4];
uniform sampler2D heights;
uniform sampler3D noise;
uniform samplerCube sky;
varying vec2 uv;
varying float fog[3];
varying mat3 basis;
invariant varying vec4 tint;
varying vec4 unread;
invariant gl_Position;
float total = 0.5;

float shade(Light light, vec3 normal) {
    if (!light.on) return 0.0;
    return max(dot(light.spin * normal.xy, light.direction.xy), light.weights[1]);
}

void accumulate(inout float sum, out vec2 pair, const in float by) {
    sum += by;
    pair.yx = vec2(sum++, --sum);
}

void main() {
    for (int i = 0; i < 2; i++) accumulate(total, uv, shade(lights[i], frame[i]));
    int n = 3;
    while (bool more = n-- > 0) {
        fog[n] = texture2DLod(heights, uv, 1.0)[n] + texture3D(noise, frame[0]).x;
        if (fog[n] > 2.0 && more) break; else continue;
    }
    basis = frame * mat3(bones[int(size)]) + 1.0;
    tint = textureCube(sky, basis[2]) * gl_DepthRange.diff;
    unread = vec4(mat2(position) / 2.0);
    gl_Position = SCALE(position * bones[0], total);
    if (size < 0.0) return;
    gl_PointSize = size;
}
