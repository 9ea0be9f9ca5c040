//! One object of each type, and the calls on it.

use counter_snapshot::{Counter, Gauge};
use f_snapshot::{Fold, combine};

/// Makes some calls, and says how much they added to the object's total.
pub type Call = Box<dyn FnMut() -> u64 + Send>;

pub struct Case {
    pub name: &'static str,
    /// Any calls. They run beside the guest's, or are interrupted by them.
    pub host: Call,
    /// The calls that the manual calls safe.
    pub guest: Call,
    /// To be called once the other two are gone.
    pub total: Box<dyn Fn() -> u64>,
}

/// Adds one by `write`, which is told how many that makes.
pub fn adding(mut write: impl FnMut(u64) + Send + 'static) -> Call {
    let mut count = 0;
    Box::new(move || {
        count += 1;
        write(count);
        1
    })
}

pub fn all() -> [Case; 10] {
    [
        counters(),
        gauges(),
        buffered(),
        fold(),
        fold_cells(),
        partial(),
        single_scanner(),
        csnap(),
        adaptive(),
        function(),
    ]
}

fn counters() -> Case {
    let object = counter_snapshot::Snapshot::new();
    let (count, most) = (object.counter::<u64>().unwrap(), object.maximum::<u64>().unwrap());
    let (host, mut writer) = (object.clone(), object.writer());
    writer.reserve();
    Case {
        name: "counter-snapshot",
        host: adding(move |_| host.apply(&[count.add(1)])),
        guest: adding(move |turn| writer.apply(&[count.add(1), most.offer(turn)])),
        total: Box::new(move || object.scanner().unwrap().scan().get(count)),
    }
}

/// With no budget, the host borrows shared copies. It also takes the lock on the owned cells.
fn gauges() -> Case {
    let object = counter_snapshot::Snapshot::with_budget(0);
    let (level, raced) = (object.gauge::<i64>().unwrap(), object.gauge::<f64>().unwrap());
    let (last, buckets) = (object.gauge::<u64>().unwrap(), object.buckets(20).unwrap());
    let owners = (
        object.owned::<Counter<u64>>().unwrap(),
        object.owned::<Gauge<u64>>().unwrap(),
        object.owned_buckets(3).unwrap(),
    );
    let (count, twin, few) = (*owners.0, *owners.1, *owners.2);
    let batch = move |turn: u64| {
        [
            count.add(1),
            level.sub(1),
            last.set(turn),
            twin.set(turn),
            if turn.is_multiple_of(3) { raced.set(0.5) } else { raced.add(1.0) },
            buckets.observe(usize::try_from(turn % 20).unwrap(), 1.0),
            few.observe(1, 1.0),
        ]
    };
    let (host, mut writer) = (object.clone(), object.writer());
    writer.reserve();
    Case {
        name: "counter-snapshot's gauges, buckets and owned cells",
        host: adding(move |turn| {
            host.apply(&batch(turn));
            host.apply(&[host.owned::<Counter<u64>>().unwrap().add(1)]);
        }),
        guest: adding(move |turn| {
            writer.apply(&batch(turn));
            // A short batch takes a way of its own.
            writer.apply(&[raced.set(0.5)]);
            writer.apply(&[raced.add(1.0)]);
        }),
        total: Box::new(move || {
            let mut scanner = object.scanner().unwrap();
            let view = scanner.scan();
            let total = view.get(*owners.0);
            assert_eq!(view.get(last), view.get(*owners.1));
            assert_eq!([view.get(buckets).count(), view.get(*owners.2).count()], [total; 2]);
            assert_eq!(view.get(level).unsigned_abs(), total);
            total
        }),
    }
}

fn buffered() -> Case {
    let object = buffered_snapshot::Snapshot::new([[0_u64; 8]; 2]).unwrap();
    let (mut host, guest) = (object.writer(0).unwrap(), object.clone());
    Case {
        name: "buffered-snapshot",
        host: adding(move |count| host.store([count; 8])),
        guest: adding(move |count| {
            guest.writer(1).unwrap().update(|cell| *cell = cell.map(|word| word + 1));
            let mut scanner = guest.scanner().unwrap();
            let view = scanner.scan();
            assert_eq!((view[0], view[1]), ([view[0][0]; 8], [count; 8]));
        }),
        total: Box::new(move || object.scanner().unwrap().scan().iter().map(|cell| cell[0]).sum()),
    }
}

fn fold() -> Case {
    let object = Fold::new([0_u64; 100], combine::Sum).unwrap();
    let (host, guest) = (object.clone(), object.clone());
    Case {
        name: "Fold",
        host: adding(move |count| host.store(0, count)),
        guest: adding(move |count| {
            guest.store(1, count);
            assert!(guest.scan() >= count);
        }),
        total: Box::new(move || object.scan()),
    }
}

/// Each caller raises a cell of its own, and both lower the last one.
fn fold_cells() -> Case {
    const HIGH: u64 = 1 << 60;
    let object = Fold::new((0..100).map(|cell| if cell == 99 { HIGH } else { 0 }), combine::Sum);
    let object = object.unwrap();
    let caller = |own| {
        let object = object.clone();
        adding(move |count| {
            object.store_max(own, count);
            object.store_max(1 - own, 0);
            object.store_min(99, HIGH - count);
            assert!(object.load(own) == count && object.load(99) <= HIGH - count);
        })
    };
    Case {
        name: "Fold's cells",
        host: caller(0),
        guest: caller(1),
        total: Box::new(move || object.scan() - object.load(99)),
    }
}

fn partial() -> Case {
    let object = partial_snapshot::Snapshot::new([0_u64], 2).unwrap();
    let (mut writer, mut scanner) = (object.writer().unwrap(), object.scanner().unwrap());
    let (guest, mut last) = (object.clone(), 0);
    Case {
        name: "partial-snapshot",
        host: adding(move |count| {
            writer.store(0, count);
            assert_eq!(scanner.scan(&[0]), [count]);
        }),
        guest: Box::new(move || {
            assert!(std::mem::replace(&mut last, guest.load(0)) <= last);
            0
        }),
        total: Box::new(move || object.load(0)),
    }
}

fn single_scanner() -> Case {
    let object = single_scanner::Snapshot::new([0_u64], 2).unwrap();
    let (mut host, mut guest) = (object.writer().unwrap(), object.writer().unwrap());
    let mut scanner = object.scanner().unwrap();
    Case {
        name: "single-scanner",
        host: adding(move |_| _ = host.fetch_add(0, 1)),
        guest: adding(move |_| assert!(guest.fetch_add(0, 1) < scanner.scan()[0])),
        total: Box::new(move || object.scanner().unwrap().scan()[0]),
    }
}

fn csnap() -> Case {
    let object = single_scanner::CSnap::new([0_u64]).unwrap();
    let (host, guest) = (object.clone(), object.clone());
    Case {
        name: "CSnap",
        host: adding(move |_| assert!(host.fetch_add(0, 1) < host.scan()[0])),
        guest: adding(move |_| _ = guest.fetch_add(0, 1)),
        total: Box::new(move || object.scan()[0]),
    }
}

fn adaptive() -> Case {
    let object = adaptive_rmw_snapshot::Snapshot::new([0_u64], 2).unwrap();
    let caller = || {
        let (object, mut scanner) = (object.clone(), object.scanner().unwrap());
        adding(move |_| {
            let before = object.fetch_add(0, 1);
            scanner.click();
            assert!(before < scanner.observe(0));
        })
    };
    Case {
        name: "adaptive-rmw-snapshot",
        host: caller(),
        guest: caller(),
        total: Box::new(move || object.scanner().unwrap().observe(0)),
    }
}

fn function() -> Case {
    let object = f_snapshot::Snapshot::new([0_u64], 1, |cells| cells[0]).unwrap();
    let (mut host, mut scanner) = (object.writer(0).unwrap(), object.scanner().unwrap());
    let mut last = 0;
    Case {
        name: "f-snapshot",
        host: adding(move |count| host.store(count)),
        guest: Box::new(move || {
            assert!(std::mem::replace(&mut last, scanner.scan()) <= last);
            0
        }),
        total: Box::new(move || object.scanner().unwrap().scan()),
    }
}
