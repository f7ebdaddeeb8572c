#version 300 es
#pragma STDGL invariant(all)
struct Bone { mat3x4 pose; bvec2 used; };
struct Extra { int id; vec2 at; };
layout(std140, row_major) uniform Skeleton { Bone bones[2]; layout(column_major) mat2x3 bend; uint mask; };
uniform Camera { mat4 view; float planes[2]; } cameras[2];
layout(location = 3) in vec4 position;
in uvec2 joints;
in mat4x2 warp;
flat out Extra extra;
flat out uvec3 bits;
centroid out vec2 uv;
out vec4 colors[2];
const vec2 CORNERS[] = vec2[](vec2(0), vec2(1, 0), vec2(0, 1));

float[2] swapped(float[2] pair) { return float[](pair[1], pair[0]); }

void main() {
    Bone bone = bones[joints.x];
    vec3 whole;
    uv = CORNERS[gl_VertexID % CORNERS.length()] + warp * position;
    colors[0] = bone.pose * modf(bend * uv, whole);
    colors[1] = vec4(whole, swapped(cameras[1].planes)[gl_InstanceID]);
    bits = uvec3(~joints << 2 | mask, packHalf2x16(uv)) >> ivec3(1);
    extra = bone == bones[0] ? Extra(-1, uv) : Extra(int(bits.x) / 3, vec2(bone.used));
    switch (extra.id) {
        case 0:
            int late = 4;
        default:
            bits.z += uint(late);
            break;
        case 1:
        case 2:
            for (;;) if (++bits.y > 7u) return;
    }
    gl_Position = inverse(cameras[1].view) * transpose(outerProduct(position, position))[1];
}
