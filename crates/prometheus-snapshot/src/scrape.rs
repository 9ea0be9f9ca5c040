//! Which moment a read sees.
//!
//! prometheus-client encodes one series at a time, and never says where a page begins or ends. So
//! [`at_one_moment`] says it, by keeping the page's moments in the thread while its closure runs.

use std::cell::RefCell;
use std::fmt;
use std::mem::ManuallyDrop;
use std::sync::Arc;

use counter_snapshot::{Moment, Readers, Snapshot};
use prims::sync::Global;
use prometheus_client::encoding::text;
use prometheus_client::registry::Registry;

type Moments = Vec<(Store, Moment)>;

/// Lends `work` the moment of each store that this thread's scrape has read, or `None` outside
/// [`at_one_moment`]. No code of the user's may run meanwhile.
fn with_scrape<R>(work: impl FnOnce(&mut Option<Moments>) -> R) -> R {
    thread_local! {
        /// It is `None` whenever the thread can end, so it needs no destructor, and works inside
        /// those of other thread-locals.
        static SCRAPE: RefCell<ManuallyDrop<Option<Moments>>> =
            const { RefCell::new(ManuallyDrop::new(None)) };
    }

    #[cfg(snapshot_model)]
    {
        // Model threads share one real thread, so each needs a copy.
        static NAME: u8 = 0;
        if let Some(copy) = prims::sync::model::copy_of(&NAME, true, RefCell::default) {
            return work(&mut copy.borrow_mut());
        }
    }
    SCRAPE.with_borrow_mut(|scrape| work(scrape))
}

/// Where the cells of one [`Metrics`](crate::Metrics) live.
#[derive(Clone, Debug)]
pub(crate) struct Store(Arc<(Snapshot, Readers)>);

impl Store {
    pub(crate) fn new() -> Self {
        let snapshot = Snapshot::new();
        let readers = snapshot.scanner().expect("a new snapshot has no scanner").share();
        Self(Arc::new((snapshot, readers)))
    }

    pub(crate) fn global() -> &'static Self {
        static GLOBAL: Global<Store> = Global::new();
        GLOBAL.get_or_init(Self::new)
    }

    pub(crate) fn snapshot(&self) -> &Snapshot {
        &self.0.0
    }

    pub(crate) fn readers(&self) -> &Readers {
        &self.0.1
    }

    /// Reads this store's moment in the thread's scrape, if there is a scrape.
    pub(crate) fn in_scrape<T>(&self, read: impl FnOnce(&Moment) -> T) -> Option<T> {
        with_scrape(|scrape| {
            let moments = scrape.as_mut()?;
            let found = moments.iter().position(|(store, _)| Arc::ptr_eq(&store.0, &self.0));
            let position = found.unwrap_or_else(|| {
                moments.push((self.clone(), self.readers().moment()));
                moments.len() - 1
            });
            Some(read(&moments[position].1))
        })
    }

    /// The moment of the thread's scrape, or else a new one.
    pub(crate) fn moment(&self) -> Moment {
        self.in_scrape(Moment::clone).unwrap_or_else(|| self.readers().moment())
    }
}

/// Writes a page of one moment, in the OpenMetrics text format.
///
/// It is prometheus-client's `encoding::text::encode`, called inside [`at_one_moment`]. Serve the
/// page as `application/openmetrics-text; version=1.0.0; charset=utf-8`.
///
/// # Errors
///
/// If `writer` fails, or a collector or a label set does.
pub fn encode<W: fmt::Write>(writer: &mut W, registry: &Registry) -> fmt::Result {
    at_one_moment(|| text::encode(writer, registry))
}

/// Runs `scrape`, during which this thread reads all metrics as they were at one moment.
///
/// Wrap it around any of prometheus-client's encoders. [`encode`](crate::encode) does that for the
/// OpenMetrics one.
///
/// ```
/// use prometheus_client::{encoding::prometheus_text, registry::Registry};
/// use prometheus_snapshot::{Counter, at_one_moment};
///
/// let (jobs, mut registry) = (<Counter>::default(), Registry::default());
/// registry.register("jobs", "Jobs run", jobs.clone());
/// jobs.inc();
///
/// let mut page = String::new();
/// at_one_moment(|| {
///     jobs.inc(); // After the moment, so the next page shows it.
///     prometheus_text::encode(&mut page, &registry)
/// })?;
/// assert!(page.contains("jobs_total 1\n"));
/// assert_eq!(jobs.get(), 2);
/// # Ok::<(), std::fmt::Error>(())
/// ```
///
/// - The moment of [`Metrics::global`](crate::Metrics::global) is taken at once, and that of any
///   other `Metrics` when it is first read. A nested call keeps the outer call's moments.
/// - `get`, `sum` and `count` read the moment too. So a collector that sets a gauge and then encodes
///   it shows the value of the scrape before. It should use prometheus-client's `ConstGauge`.
/// - A metric that `default` or `new` made after the moment is left out of the page, though its `get`
///   gives its current value.
/// - It covers this thread only. Work that `scrape` hands to another thread, or returns as a future,
///   reads each series at a moment of its own.
///
/// Taking a moment allocates a copy of all values, and waits for other readers to finish their
/// copies. No lock is held while `scrape` runs.
#[doc(alias = "snapshot", alias = "consistent")]
pub fn at_one_moment<R>(scrape: impl FnOnce() -> R) -> R {
    let _outermost = Scrape::begin();
    scrape()
}

/// Ends the thread's scrape when it is dropped.
struct Scrape;

impl Scrape {
    /// Returns `None` if the thread has a scrape already.
    fn begin() -> Option<Self> {
        if with_scrape(|scrape| scrape.is_some()) {
            return None;
        }
        // Not at the first read. By then the registry may have skipped an empty family, which a
        // batch in the moment has filled since.
        let global = Store::global();
        let moments = vec![(global.clone(), global.readers().moment())];
        with_scrape(|scrape| *scrape = Some(moments));
        Some(Self)
    }
}

impl Drop for Scrape {
    fn drop(&mut self) {
        drop(with_scrape(Option::take));
    }
}
