//! The child of a `fork` can use prometheus-snapshot, whatever the parent's other threads were doing.
#![cfg(all(target_os = "linux", target_env = "gnu"))]
#![expect(unsafe_code, reason = "`fork` and a global allocator")]

mod allocator;
mod child;
mod service;

use std::hash::{Hash, Hasher};
use std::io::{self, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use std::{fmt, panic, thread};

use prometheus_client::encoding::{EncodeLabelSet, LabelSetEncoder};
use prometheus_snapshot::{Counter, Metrics};

use self::child::Child;
use self::service::Service;

/// Each case needs a process that has used no metric yet, and in which nothing else forks. So they
/// are one test, which starts a process for each.
#[test]
fn forks() {
    let cases: [(&str, fn()); 5] = [
        ("beside busy threads", beside_busy_threads),
        ("at each allocation", at_each_allocation),
        ("under a lock", under_a_lock),
        ("beside a lock that is never let go", beside_a_lock_that_is_never_let_go),
        ("with the program's own handlers", with_handlers_of_its_own),
    ];
    // What the test harness captures in a child is lost with it.
    panic::set_hook(Box::new(|panic| _ = writeln!(io::stderr(), "{panic}")));
    let running = cases.map(|(name, case)| (name, Child::start(300, case)));
    let failed = running.map(|(name, child)| child.wait().err().map(|how| (name, how)));
    assert!(failed.iter().all(Option::is_none), "{failed:?}");
}

/// The time limit only turns a deadlock into a failure.
fn fork(work: impl FnOnce()) -> Child {
    Child::start(30, work)
}

fn wait_until(is_done: impl Fn() -> bool) {
    while !is_done() {
        thread::sleep(Duration::from_micros(50));
    }
}

/// Two threads fork, so that forks meet each other too.
fn beside_busy_threads() {
    let service: &Service = Box::leak(Box::new(Service::new()));
    for calls in Service::CALLS.chunks(3) {
        thread::spawn(move || {
            for (turn, call) in (0..).zip(calls.iter().cycle()) {
                call(service, turn);
                // It leaves the cores to the children, but not between every two calls.
                if turn % 64 == 63 {
                    thread::sleep(Duration::from_micros(200));
                }
            }
        });
    }
    let forks = || (0..150).for_each(|_| fork(|| service.check_alone()).wait().unwrap());
    let other = thread::spawn(forks);
    forks();
    other.join().unwrap();
}

/// Nearly every lock is held over an allocation, and so is the making of the global set.
fn at_each_allocation() {
    static SERVICE: OnceLock<Service> = OnceLock::new();

    let host = || {
        let service = SERVICE.get_or_init(Service::new);
        (0..3).for_each(|turn| Service::CALLS.iter().for_each(|call| call(service, turn)));
    };
    let check = || SERVICE.get().map_or_else(|| Service::new().check_alone(), Service::check_alone);
    let forks = allocator::at_each_allocation(host, || fork(check));
    assert!(forks > 100, "only {forks} forks");
}

/// A label set that runs some code whenever it is hashed.
#[derive(Clone)]
struct Hooked(Arc<dyn Fn() + Send + Sync>);

impl Hooked {
    /// Runs `hook` under the lock of a new family. An empty one hashes nothing in a look-up.
    fn run_under_a_lock(hook: impl Fn() + Send + Sync + 'static) {
        let family = Metrics::new().counter_family("hooked", "").unwrap();
        family.get_or_create(&Self(Arc::new(hook))).inc();
    }
}

impl Hash for Hooked {
    fn hash<H: Hasher>(&self, _: &mut H) {
        self.0();
    }
}

impl PartialEq for Hooked {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Hooked {}

impl EncodeLabelSet for Hooked {
    fn encode(&self, encoder: &mut LabelSetEncoder<'_>) -> fmt::Result {
        [("hooked", 1)].encode(encoder)
    }
}

fn under_a_lock() {
    static FORKED: AtomicBool = AtomicBool::new(false);

    Hooked::run_under_a_lock(|| {
        FORKED.store(fork(|| Service::new().check_alone()).wait().is_ok(), SeqCst);
    });
    assert!(FORKED.load(SeqCst));
}

fn beside_a_lock_that_is_never_let_go() {
    static HELD: AtomicBool = AtomicBool::new(false);

    thread::spawn(|| {
        Hooked::run_under_a_lock(|| {
            HELD.store(true, SeqCst);
            thread::sleep(Duration::MAX);
        });
    });
    wait_until(|| HELD.load(SeqCst));
    fork(|| Service::new().check_alone()).wait().unwrap();
}

/// They are registered first, so they run while our locks are barred. They use metrics, and one waits
/// for a thread that does.
fn with_handlers_of_its_own() {
    static PREPARING: AtomicBool = AtomicBool::new(false);
    static ANSWERED: AtomicBool = AtomicBool::new(false);

    extern "C" fn read() {
        assert_eq!(<Counter>::default().get(), 0);
    }

    extern "C" fn prepare() {
        read();
        PREPARING.store(true, SeqCst);
        wait_until(|| ANSWERED.load(SeqCst));
    }

    // SAFETY: the handlers last as long as the process.
    assert_eq!(unsafe { libc::pthread_atfork(Some(prepare), Some(read), Some(read)) }, 0);
    let service = Service::new();
    thread::spawn(|| {
        wait_until(|| PREPARING.load(SeqCst));
        read();
        ANSWERED.store(true, SeqCst);
    });
    fork(|| service.check_alone()).wait().unwrap();
}
