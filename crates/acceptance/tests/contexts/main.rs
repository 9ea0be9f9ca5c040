//! The calls that the manual calls safe, made from each of the four places in its table.
#![cfg(all(target_os = "linux", target_env = "gnu"))]
#![expect(unsafe_code, reason = "signals, `fork` and a global allocator")]

mod cases;
mod guest;

use std::hint::black_box;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread;

use self::cases::{Call, Case};

/// Has `visit` make the guest's calls for each type. It returns what the host's calls added.
fn for_each_type(visit: impl Fn(&mut Call) -> u64) {
    for Case { name, mut host, guest, total } in cases::all() {
        let (added, visits) = guest::install(guest, || visit(&mut host));
        drop(host);
        assert!(visits.calls > 0, "{name}: nothing was called");
        assert_eq!(visits.allocator_calls, 0, "{name} called the allocator");
        assert_eq!(total(), added + visits.added, "{name} lost a count");
    }
}

/// Runs `work` while another thread makes the host's calls flat out.
fn beside(host: &mut Call, work: impl FnOnce()) -> u64 {
    struct Stop<'a>(&'a AtomicBool);

    impl Drop for Stop<'_> {
        fn drop(&mut self) {
            self.0.store(true, SeqCst);
        }
    }

    let (stop, added) = (AtomicBool::new(false), AtomicU64::new(0));
    thread::scope(|threads| {
        let _stop = Stop(&stop);
        threads.spawn(|| {
            while !stop.load(SeqCst) {
                added.fetch_add(host(), SeqCst);
            }
        });
        while added.load(SeqCst) == 0 {
            thread::yield_now();
        }
        work();
    });
    added.into_inner()
}

#[test]
fn on_a_real_time_thread() {
    for_each_type(|host| beside(host, || (0..20_000).for_each(|_| guest::visit())));
}

/// The signals interrupt the host's calls on the same object, wherever they fall.
#[test]
fn in_a_signal_handler() {
    static HANDLED: AtomicBool = AtomicBool::new(false);

    extern "C" fn handler(_: libc::c_int) {
        guest::visit();
        HANDLED.store(true, SeqCst);
    }

    // SAFETY: the handler makes only calls that are safe in one, and nothing else uses the signal.
    let before = unsafe { libc::signal(libc::SIGUSR1, handler as *const () as libc::sighandler_t) };
    assert_ne!(before, libc::SIG_ERR);
    for_each_type(|host| {
        // SAFETY: it has no preconditions.
        let me = unsafe { libc::pthread_self() };
        thread::scope(|threads| {
            let sender = threads.spawn(|| {
                for _ in 0..100 {
                    // SAFETY: that thread outlives this one.
                    assert_eq!(unsafe { libc::pthread_kill(me, libc::SIGUSR1) }, 0);
                    while !HANDLED.swap(false, SeqCst) {
                        thread::yield_now();
                    }
                }
            });
            std::iter::from_fn(|| (!sender.is_finished()).then(&mut *host)).sum()
        })
    });
}

/// Where the host's calls allocate, the guest's run inside them.
#[test]
fn inside_a_global_allocator() {
    for_each_type(|host| {
        guest::from_the_allocator(|| (0..1000).map(|_| *black_box(Box::new(host()))).sum())
    });
}

/// In the child, the host has stopped for ever, often in mid-call.
#[test]
fn after_fork() {
    for_each_type(|host| {
        beside(host, || {
            for _ in 0..10 {
                guest::visit();
                in_a_child(|| (0..1000).for_each(|_| guest::visit()));
            }
        })
    });
}

fn in_a_child(work: impl FnOnce() + std::panic::UnwindSafe) {
    // SAFETY: unless it fails, the child makes only calls that are safe there, and then exits.
    unsafe {
        let child = libc::fork();
        if child == 0 {
            // A child that hangs is killed, and so fails the test.
            libc::alarm(60);
            let failed = std::panic::catch_unwind(work).is_err() || guest::has_allocated();
            libc::_exit(failed.into());
        }
        let mut status = -1;
        assert_eq!((libc::waitpid(child, &raw mut status, 0), status), (child, 0));
    }
}

#[test]
fn a_call_that_allocates_is_noticed() {
    let cells = maxarray_snapshot::Snapshot::new([0]).unwrap();
    let mut writer = cells.writer(0).unwrap();
    let store = cases::adding(move |count| writer.store(count));
    assert!(guest::install(store, guest::visit).1.allocator_calls > 0);
}

#[test]
fn a_child_forked_while_a_page_is_encoded_can_scrape() {
    use prometheus_client::{encoding::text::encode, registry::Registry};

    /// Forks at the first write, while its own thread stays in the encoder.
    struct Forking<'a>(Option<&'a Registry>);

    impl std::fmt::Write for Forking<'_> {
        fn write_str(&mut self, _: &str) -> std::fmt::Result {
            let Some(registry) = self.0.take() else { return Ok(()) };
            let scrape = std::panic::AssertUnwindSafe(|| {
                let mut page = String::new();
                encode(&mut page, registry).unwrap();
                assert!(page.contains("\njobs_total 1\n"));
            });
            std::thread::scope(|scope| _ = scope.spawn(|| in_a_child(scrape)));
            Ok(())
        }
    }

    let (metrics, mut registry) = (prometheus_snapshot::Metrics::new(), Registry::default());
    // More help than the encoder buffers, so that it writes in mid-page.
    metrics.counter("jobs", &"Jobs run. ".repeat(1000)).unwrap().inc();
    registry.register_collector(Box::new(metrics));
    encode(&mut Forking(Some(&registry)), &registry).unwrap();
}
