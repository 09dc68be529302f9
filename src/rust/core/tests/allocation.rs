//! An AECM iteration must not allocate. This test is alone in its process, so it can count.

mod common;

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use common::{Problem, planted};
use mfabiclust_core::{Loadings, Method, Model, Tails};

struct Counting;

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

// SAFETY: every call goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn more_iterations_allocate_no_more() {
    let models = [
        ("UUUU", Tails::Normal),
        ("CCCC", Tails::Normal),
        ("CICU", Tails::Normal),
        ("UUUU", Tails::T),
    ];
    for (code, tails) in models {
        let allocations = |max_iterations| {
            let problem = Problem {
                values: planted(500, 12, 3, 1.0, 1),
                n: 500,
                q: vec![4; 3],
                model: Model::new(code, Loadings::Binary, false).unwrap().with_tails(tails),
                method: Method::Aecm,
                tolerance: 0.0,
                max_iterations,
            };
            let before = ALLOCATIONS.load(Relaxed);
            assert_eq!(problem.fit(1).winners[0].trace.len(), max_iterations);
            ALLOCATIONS.load(Relaxed) - before
        };
        // Starting and ending a thread pool takes a few more or fewer.
        let few = allocations(10);
        assert!(allocations(510) < few + 50, "{code}");
    }
}
