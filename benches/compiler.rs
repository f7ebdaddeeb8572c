//! Compiling and linking, at three sizes. Equal throughput means that the time is linear.

use criterion::{BenchmarkId, Criterion, Throughput};
use essl::{Options, Stage};

const VERTEX: &str =
    "attribute vec4 position; varying vec3 normal; void main() { gl_Position = position; normal = position.xyz; }";

fn fragment(lights: usize) -> String {
    let function = |number| {
        format!(
            "vec3 light{number}(vec3 n) {{ vec3 to = normalize(vec3({number}.0, 1.0, 2.0) - eye);
             if (dot(n, to) < 0.0) return vec3(0.0); return color * pow(max(dot(reflect(-to, n), eye), 0.0), 8.0); }}\n"
        )
    };
    let functions: String = (0..lights).map(function).collect();
    let calls: String = (0..lights).map(|number| format!("sum += light{number}(n);\n")).collect();
    format!(
        "precision mediump float; uniform vec3 eye, color; varying vec3 normal;\n{functions}
         void main() {{ vec3 n = normalize(normal), sum = vec3(0.0);\n{calls} gl_FragColor = vec4(sum, 1.0); }}"
    )
}

pub fn measure(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compile and link");
    let options = Options::default();
    for lights in [4, 64, 1024] {
        let source = fragment(lights);
        group.throughput(Throughput::Bytes((VERTEX.len() + source.len()) as u64));
        group.bench_function(BenchmarkId::new("functions", lights), |bencher| {
            bencher.iter(|| {
                let vertex = essl::compile(Stage::Vertex, VERTEX.as_bytes(), &options).unwrap();
                let fragment = essl::compile(Stage::Fragment, source.as_bytes(), &options).unwrap();
                essl::link(&vertex, &fragment, &options, &Default::default()).unwrap()
            });
        });
    }
}
