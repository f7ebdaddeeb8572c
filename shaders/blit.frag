// A blit. The driver defines VECTOR and SAMPLER, and COLOR, DEPTH or, for one bit of stencil, neither.
precision highp float;
precision highp int;

uniform highp SAMPLER source;
// The scale and the shift from window to texture coordinates, and then the stencil bit.
uniform vec4 parameters[2];

#ifdef COLOR
out VECTOR color;
#endif

void main() {
    VECTOR texel = textureLod(source, gl_FragCoord.xy * parameters[0].xy + parameters[0].zw, 0.0);
#if defined(COLOR)
    color = texel;
#elif defined(DEPTH)
    gl_FragDepth = texel.x;
#else
    if ((texel.x & uint(parameters[1].x)) == 0u) discard;
#endif
}
