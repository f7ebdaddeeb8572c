#extension GL_OES_standard_derivatives : require
#extension GL_EXT_shader_texture_lod : require
#extension GL_EXT_frag_depth : require
#extension GL_EXT_draw_buffers : require
#extension GL_EXT_shadow_samplers : require
#extension GL_OES_EGL_image_external : require
precision mediump float;
struct Layer { sampler2D maps[2]; vec2 shift; samplerCube around; };
struct Bare { sampler2D only; };
uniform Layer layers[2];
uniform Bare bare;
uniform sampler2DShadow shadow;
uniform samplerExternalOES video;
uniform bvec2 flags;
varying vec2 uv;
varying float fog[3];
varying mat3 basis;
invariant varying vec4 tint;

vec4 fetch(sampler2D map, vec2 at) { return texture2D(map, at, 0.5); }
vec4 blend(Layer layer, int which) { return fetch(layer.maps[which], uv + layer.shift) + textureCube(layer.around, basis[1]); }
vec4 unwrap(Bare wrapped) { return texture2DProj(wrapped.only, tint); }

void main() {
    vec4 sum = unwrap(bare) + fetch(bare.only, gl_PointCoord);
    for (int i = 0; i < 2; ++i) sum += blend(layers[i], 1 - i) * fog[i];
    do {
        if (any(flags) ^^ gl_FrontFacing) discard;
        sum.zyx[int(fog[2])] *= fwidth(uv).x;
    } while (sum.x < gl_FragCoord.z || texture2D(video, uv).x > 0.5);
    gl_FragData[0] = flags.x ? sum : texture2DGradEXT(bare.only, uv, dFdx(uv), dFdy(uv));
    gl_FragData[2] = texture2DLodEXT(layers[1].maps[0], uv, 2.0) * shadow2DProjEXT(shadow, tint);
    gl_FragDepthEXT = shadow2DEXT(shadow, basis[0]);
}
