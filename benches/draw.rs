//! A draw after each kind of change, with few live objects and with many.

use criterion::{BenchmarkId, Criterion, Throughput};
use harness::Display;

use crate::scene::{CHANGES, Scene};

const DRAWS: usize = 1000;

pub fn measure(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("1000 draws");
    group.throughput(Throughput::Elements(DRAWS as u64));
    for live in [10, 10_000] {
        let _context = Display::shared().context();
        let scene = std::cell::LazyCell::new(|| Scene::new(live));
        for (name, change) in CHANGES {
            group.bench_function(BenchmarkId::new(name, format!("{live} live")), |bencher| {
                let scene = &*scene;
                bencher.iter(|| scene.frame(change, DRAWS));
            });
        }
    }
}
