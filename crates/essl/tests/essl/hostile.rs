//! Input that tries to exhaust the stack, memory or time.

use crate::*;

/// Builds a fragment shader on a thread with a 256 KiB stack.
fn on_small_stack(fragment: String) -> Result<Program, Log> {
    let build = move || build_unvalidated([v300(EMPTY), v300(&fragment)], &LinkOptions::default());
    std::thread::Builder::new().stack_size(256 << 10).spawn(build).unwrap().join().unwrap()
}

fn in_main(body: &str) -> String {
    format!(
        "uniform sampler2D s; uniform bool b; uniform int a[2]; out vec4 c; vec4 f(vec4 v) {{ return v; }}
         void main() {{ int i; {body}; }}"
    )
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| format!("\n{}\n", line(index))).collect()
}

#[test]
fn every_kind_of_nesting_works_up_to_its_limit() {
    for (open, core, close) in [
        ("(", "c", ")"),
        ("- ", "c", ""),
        ("c = ", "c", ""),
        ("c + (", "c", ")"),
        ("f(", "c", ")"),
        ("vec4(", "c", ")"),
        ("sin(", "c", ")"),
        ("texture(s, vec2(0), ", "c.x", ").x"),
        ("a[", "i", "]"),
        ("b ? f(c) : ", "c", ""),
        ("b && (", "i++ > 0", ")"),
        ("int[", "1", "](1)[0]"),
        ("{", ";", "}"),
        ("if (b) ", "c++", ""),
        ("for (;b;) {", "c++;", "}"),
        ("switch (i) { default: ", "c++;", "}"),
    ] {
        let build = |depth| on_small_stack(in_main(&[&open.repeat(depth), core, &close.repeat(depth)].concat()));
        assert_fails(build(10_000), "nest more than 128 deep");
        let deepest = (60..=128).rev().find_map(|depth| build(depth).ok());
        validate::validate(&deepest.unwrap_or_else(|| panic!("{open} cannot nest 60 deep")));
    }
}

#[test]
fn the_deepest_statement_can_hold_a_deep_expression() {
    let expression = (0..30).fold("c".to_owned(), |inner, _| format!("(mat4({inner}[i])[i])"));
    assert!(on_small_stack(in_main(&format!("{}{expression}", "if (b) ".repeat(60)))).is_ok());
}

#[test]
fn chains_do_not_nest() {
    assert!(on_small_stack(in_main(&format!("c = c{}", " + c * c".repeat(20_000)))).is_ok());
    assert!(on_small_stack(in_main(&format!("b{}", " || i++ > 0, b".repeat(5_000)))).is_ok());
    let arms = |count| on_small_stack(in_main(&"if (b) i++; else ".repeat(count)));
    assert!(arms(512).is_ok());
    assert_fails(arms(513), "control flow");
    let aliases = lines(5_000, |index| format!("#define M{index} M{}", index + 1));
    assert!(on_small_stack(format!("{aliases} int M0; {EMPTY}")).is_ok());
}

#[test]
fn growth_ends_in_an_error() {
    let doubling = lines(40, |index| format!("#define M{} M{index} M{index}", index + 1));
    let calls = |count, body: &str| {
        let function = |index: usize| format!("void f{}() {{ {} }}", index + 1, body.replace('#', &index.to_string()));
        format!("void f0() {{}} {}", lines(count, function))
    };
    let structs = lines(20, |index| format!("struct S{} {{ S{index} m; }};", index + 1));
    for (source, cause) in [
        (" ".repeat(5 << 20), "longer than 4194304 bytes"),
        ("x".repeat(1025), "longer than 1024 characters"),
        (format!("{doubling}\n#define M0\nM40"), "tokens after macro expansion"),
        (format!("\n#define F(x) x\n{}{}", "F(".repeat(100), ")".repeat(100)), "nest more than 64 deep"),
        (format!("\n#if {}", "(".repeat(10_000)), "nests more than 64 deep"),
        (calls(300, "f#();"), "calls nest more than 256 deep"),
        (calls(40, "f#(); f#();"), "once its calls are inlined"),
        (format!("struct S0 {{ int m; }}; {structs}"), "structures nest"),
        ("mat4 a[0x7fffffff];".to_owned(), "more than 32768 components"),
        (lines(40, |index| format!("float a{index}[32768];")), "components in all"),
        (in_main(&format!("float big[30000]; {}", "big == big;".repeat(100))), "too large for one SPIR-V module"),
    ] {
        assert_fails(on_small_stack(source), cause);
    }
}

#[test]
fn mutated_shaders_fail_cleanly_or_give_valid_code() {
    let mut state = 0x2545_f491_4f6c_dd1d_u64;
    let mut random = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    let mut accepted = 0;
    for round in 0..1500 {
        let mut sources = [LEGACY, MODERN][round % 2].map(str::to_owned);
        let source = &mut sources[random(2)];
        let mut words: Vec<_> = source.split_inclusive([' ', '(', '[', '.']).collect();
        let (to, from) = (random(words.len()), random(words.len()));
        words[to] = words[from];
        let mutated = words.concat();
        if std::mem::replace(source, mutated) != *source {
            accepted += usize::from(build_with(sources, &LinkOptions::default()).is_ok());
        }
    }
    assert!(accepted > 10, "only {accepted} mutations reached the emitter");
}
