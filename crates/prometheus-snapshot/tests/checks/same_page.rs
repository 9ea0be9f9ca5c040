//! One program, built against prometheus-client's metrics and against ours, gives the same pages.

use proptest::collection::vec;
use proptest::prelude::*;

#[derive(Clone, Debug)]
enum Step {
    Count(u8, u64),
    Spend(u8, f64),
    Set(u8, i64),
    Move(u8, i64),
    Observe(u8, f64),
    Remove(u8),
    Clear,
    /// Keeps a clone of a series, which may then outlive its removal.
    Keep(u8),
    UseKept,
    Read(u8),
    Scrape,
}

/// A page's lines. The series of prometheus-client's `Family` come in no fixed order, so each run of
/// samples is sorted.
fn lines(page: &str) -> Vec<String> {
    let mut lines: Vec<_> = page.lines().map(str::to_owned).collect();
    lines.split_mut(|line| line.starts_with('#')).for_each(<[String]>::sort);
    lines
}

/// The program, given its imports.
macro_rules! program {
    () => {
        use prometheus_client::encoding::{EncodeLabelSet, prometheus_text};
        use prometheus_client::metrics::family::Family;
        use prometheus_client::registry::{Registry, Unit};

        use super::{Step, lines};

        #[derive(Clone, Debug, PartialEq, Eq, Hash, EncodeLabelSet)]
        struct Peer {
            id: u8,
        }

        #[derive(Clone, Debug, Default)]
        struct Stats {
            steps: Counter,
            sent: Family<Peer, Counter>,
            cost: Family<Peer, FloatCounter>,
            lag: Family<Peer, Gauge>,
            load: Family<Peer, FloatGauge>,
            size: UnsignedGauge,
        }

        /// Returns everything that it reads.
        #[expect(clippy::cast_precision_loss, clippy::cast_sign_loss, reason = "on both sides")]
        pub fn run(steps: &[Step]) -> Vec<String> {
            let Stats { steps: taken, sent, cost, lag, load, size } = Stats::default().clone();
            let waits =
                Family::<Peer, _>::new_with_constructor(|| Histogram::new([-1.0, 0.5, 8.0]));
            let wide = Histogram::new((0..40).map(|n| f64::from(n - 8)));
            let mut registry = Registry::with_prefix("app");
            registry.register("steps", "Steps", taken.clone());
            registry.register_with_unit("sent", "Sent", Unit::Bytes, sent.clone());
            registry.register("cost", "Cost", cost.clone());
            let inner = registry.sub_registry_with_label(("zone".into(), "b".into()));
            inner.register("lag", "Lag", lag.clone());
            inner.register("load", "Load", load.clone());
            let inner = inner.sub_registry_with_prefix("queue");
            inner.register("size", "Size", size.clone());
            inner.register_with_unit("wait", "Waits", Unit::Seconds, waits.clone());
            inner.register("wide", "Wide", wide.clone());

            let (mut seen, mut kept) = (Vec::new(), Vec::new());
            for step in steps.iter().chain([&Step::Scrape]) {
                taken.inc();
                match *step {
                    Step::Count(id, n) => _ = sent.get_or_create(&Peer { id }).inc_by(n),
                    Step::Spend(id, n) => _ = cost.get_or_create(&Peer { id }).inc_by(n.abs()),
                    Step::Set(id, n) => {
                        lag.get_or_create(&Peer { id }).set(n);
                        load.get_or_create(&Peer { id }).set((n % 1000) as f64 / 8.0);
                        size.set(n as u64);
                    }
                    Step::Move(id, n) => {
                        lag.get_or_create(&Peer { id }).dec_by(n);
                        load.get_or_create(&Peer { id }).inc_by((n % 1000) as f64 / 8.0);
                        size.dec();
                    }
                    Step::Observe(id, value) => {
                        waits.get_or_create(&Peer { id }).observe(value);
                        wide.observe(value);
                    }
                    Step::Remove(id) => {
                        let it = &Peer { id };
                        let gone = [sent.remove(it), cost.remove(it), lag.remove(it)];
                        seen.push(format!("{gone:?} {} {}", load.remove(it), waits.remove(it)));
                    }
                    Step::Clear => (lag.clear(), waits.clear()).0,
                    Step::Keep(id) => {
                        let peer = &Peer { id };
                        kept.push((sent.get_or_create_owned(peer), lag.get_or_create_owned(peer)));
                    }
                    Step::UseKept => {
                        let Some((sent, lag)) = kept.pop() else { continue };
                        sent.inc();
                        lag.inc();
                        seen.push(format!("{} {}", sent.get(), lag.get()));
                    }
                    Step::Read(id) => {
                        let peer = &Peer { id };
                        let floats = [
                            cost.get(peer).map(|it| it.get()),
                            load.get(peer).map(|it| it.get()),
                            waits.get(peer).map(|it| it.sum()),
                        ];
                        seen.push(format!("{floats:?} {} {}", size.get(), wide.count()));
                    }
                    Step::Scrape => {
                        // The second page is made outside `at_one_moment`.
                        let mut pages = String::new();
                        encode(&mut pages, &registry).unwrap();
                        prometheus_text::encode(&mut pages, &registry).unwrap();
                        seen.extend(lines(&pages));
                    }
                }
            }
            seen
        }

        /// The buckets of a histogram with these bounds, after these observations.
        pub fn buckets(bounds: &[f64], values: impl Iterator<Item = f64>) -> Vec<String> {
            let (histogram, mut registry) = (Histogram::new(bounds.to_vec()), Registry::default());
            values.for_each(|value| histogram.observe(value));
            registry.register("x", "", histogram);
            let mut page = String::new();
            encode(&mut page, &registry).unwrap();
            page.lines().filter(|line| !line.starts_with("x_sum")).map(str::to_owned).collect()
        }
    };
}

mod theirs {
    use std::sync::atomic::AtomicU64;

    use prometheus_client::encoding::text::encode;
    use prometheus_client::metrics::{counter::Counter, gauge::Gauge, histogram::Histogram};

    type FloatCounter = Counter<f64, AtomicU64>;
    type FloatGauge = Gauge<f64, AtomicU64>;
    type UnsignedGauge = Gauge<u64, AtomicU64>;

    program!();
}

mod ours {
    use prometheus_snapshot::{Counter, Gauge, Histogram, encode};

    type FloatCounter = Counter<f64>;
    type FloatGauge = Gauge<f64>;
    type UnsignedGauge = Gauge<u64>;

    program!();
}

fn step() -> impl Strategy<Value = Step> {
    let id = || 0..4_u8;
    prop_oneof![
        3 => (id(), any::<u64>()).prop_map(|(id, n)| Step::Count(id, n)),
        2 => (id(), crate::exact_float()).prop_map(|(id, n)| Step::Spend(id, n)),
        3 => (id(), any::<i64>()).prop_map(|(id, n)| Step::Set(id, n)),
        3 => (id(), any::<i64>()).prop_map(|(id, n)| Step::Move(id, n)),
        3 => (id(), crate::exact_float()).prop_map(|(id, n)| Step::Observe(id, n)),
        3 => id().prop_map(Step::Remove),
        1 => Just(Step::Clear),
        1 => id().prop_map(Step::Keep),
        2 => id().prop_map(Step::Read),
        2 => prop_oneof![Just(Step::UseKept), Just(Step::Scrape)],
    ]
}

proptest! {
    #![proptest_config(crate::cases(128))]

    #[test]
    fn any_updates_removals_and_scrapes_read_the_same(steps in vec(step(), 0..50)) {
        prop_assert_eq!(ours::run(&steps), theirs::run(&steps));
    }

    #[test]
    fn any_value_at_or_beside_a_bound_goes_in_the_same_bucket(
        mut bounds in vec(prop_oneof![any::<f64>(), crate::exact_float(), Just(-0.0)], 0..22),
    ) {
        bounds.sort_by(f64::total_cmp);
        bounds.dedup();
        let odd = [0.0, -0.0, f64::MAX, f64::MIN, f64::INFINITY, f64::NAN, -f64::NAN];
        let values = || bounds.iter().chain(&odd).flat_map(|&it| [it.next_down(), it, it.next_up()]);
        prop_assert_eq!(ours::buckets(&bounds, values()), theirs::buckets(&bounds, values()));
    }
}
