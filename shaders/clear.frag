// A clear through a write mask. The driver defines LOCATION and VECTOR for colour, and neither for stencil.
precision highp float;
precision highp int;

#ifdef LOCATION
uniform VECTOR value;
layout(location = LOCATION) out VECTOR color;
#endif

void main() {
#ifdef LOCATION
    color = value;
#endif
}
