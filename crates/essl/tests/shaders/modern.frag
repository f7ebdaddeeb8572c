#version 300 es
precision highp float;
struct Extra { highp int id; vec2 at; };
uniform Camera { mat4 view; float planes[2]; } cameras[2];
uniform lowp sampler2DArrayShadow cascades;
uniform lowp samplerCubeShadow lamp;
uniform highp usampler3D volume;
uniform highp isampler2DArray labels;
uniform sampler2D maps[2];
flat in Extra extra;
flat in uvec3 bits;
centroid in vec2 uv;
in vec4 colors[2];
layout(location = 0) out vec3 color;
layout(location = 2) out ivec2 ids[2];

void main() {
    const ivec2 STEP = ivec2(-1, 2);
    float lit = textureGradOffset(cascades, colors[0], uv, extra.at, STEP) * texture(lamp, colors[1], 1.0);
    vec4 base = textureProjOffset(maps[1], colors[0], STEP, lit) + textureLodOffset(maps[0], uv, lit, STEP);
    color = mix(base.rgb, smoothstep(0.0, lit, base.gba), isnan(base.rgb));
    ids[1] = texelFetchOffset(labels, ivec3(bits), 0, STEP).xy + textureSize(volume, extra.id).yz;
    ids[0] = clamp(ivec2(textureProjLod(volume, base, 0.0)), 0, floatBitsToInt(atan(lit, mod(lit, 2.0))));
    if (lit > cameras[0].planes[1]) gl_FragDepth = determinant(-cameras[0].view);
    else if (all(lessThan(bits, uvec3(2)))) discard;
    else color = refract(color, normalize(base.xyz), lit);
}
