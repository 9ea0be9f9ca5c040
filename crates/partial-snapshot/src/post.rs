//! How a scan's request reaches its helpers, and how their values come back.

use std::sync::Arc;

use prims::limits::{self, MAX_HANDLES};
use prims::register::{Linked, LlScRegister, Register, WideCas};
use prims::sync::mark;
use prims::{Error, Guard, NoAbortVec, Value};

pub trait Post<T: Value>: Sized + Send + Sync + 'static {
    const MAX_HANDLES: usize;

    /// What a helper keeps from reading a request until it answers.
    type Ticket<'a>;

    fn new(handles: usize) -> Result<Self, Error>;

    /// Posts a scan's cells, which are in rising order.
    fn ask(&self, scanner: usize, cells: &[usize], guard: &Guard);

    /// Ends a scan that needed no help.
    fn withdraw(&self, _scanner: usize, _guard: &Guard) {}

    /// The cells that `scanner` asks for, if it does.
    fn request<'a>(
        &'a self,
        scanner: usize,
        guard: &'a Guard,
    ) -> Option<(&'a [usize], Self::Ticket<'a>)>;

    fn deliver(
        &self,
        helper: usize,
        scanner: usize,
        ticket: Self::Ticket<'_>,
        values: Vec<T>,
        guard: &Guard,
    );

    /// Passes off the help of `other` as that of `helper`.
    fn relay(&self, _other: usize, _helper: usize, _scanner: usize, _guard: &Guard) {}

    fn receive<'a>(&'a self, helper: usize, scanner: usize, guard: &'a Guard) -> Option<&'a [T]>;
}

/// A register for a list, which starts with none.
pub type Shelf<T> = Register<Option<Arc<NoAbortVec<T>>>>;

/// Long lists must not wait in the garbage for a hundred more of their kind.
pub fn note_if_long(len: usize, guard: &Guard) {
    if len >= 1024 {
        guard.note_large();
    }
}

/// Single-writer registers, as in Figures 2 and 3.
pub struct Matrix<T: Value> {
    /// Each scanner's latest cells (`ANNOUNCE`).
    requests: Box<[Shelf<usize>]>,
    /// Each helper's latest values for each scanner (`HELPSNAP`). They may be for an earlier scan.
    help: Box<[Shelf<T>]>,
}

impl<T: Value> Matrix<T> {
    fn help(&self, helper: usize, scanner: usize) -> &Shelf<T> {
        &self.help[helper * self.requests.len() + scanner]
    }
}

impl<T: Value> Post<T> for Matrix<T> {
    const MAX_HANDLES: usize = 1 << 12;

    type Ticket<'a> = ();

    fn new(handles: usize) -> Result<Self, Error> {
        Ok(Self {
            requests: limits::array(handles, |_| Shelf::default())?,
            help: limits::array(handles * handles, |_| Shelf::default())?,
        })
    }

    fn ask(&self, scanner: usize, cells: &[usize], guard: &Guard) {
        self.requests[scanner].store_under(Some(Arc::new(cells.to_vec().into())), guard);
        note_if_long(cells.len(), guard);
    }

    fn request<'a>(&'a self, scanner: usize, guard: &'a Guard) -> Option<(&'a [usize], ())> {
        Some((self.requests[scanner].peek(guard).record()?, ()))
    }

    fn deliver(&self, helper: usize, scanner: usize, (): (), values: Vec<T>, guard: &Guard) {
        let len = values.len();
        self.help(helper, scanner).store_under(Some(Arc::new(values.into())), guard);
        note_if_long(len, guard);
    }

    /// If the scan is over, the entry may be empty or of any length. Nobody will take it then.
    fn relay(&self, other: usize, helper: usize, scanner: usize, guard: &Guard) {
        let values = self.help(other, scanner).peek(guard).get();
        if values.is_none() {
            mark("relayed nothing");
        }
        self.help(helper, scanner).store_under(values, guard);
    }

    fn receive<'a>(&'a self, helper: usize, scanner: usize, guard: &'a Guard) -> Option<&'a [T]> {
        Some(self.help(helper, scanner).peek(guard).record()?)
    }
}

/// One LL/SC register per scanner (`ANNHELP`), as in Figures 5 and 6.
///
/// It holds a request only during a scan. The first help replaces that, and any later SC fails.
pub struct Mailboxes<T: Value>(Box<[LlScRegister<Contents<T>>]>);

type Contents<T> = Option<Arc<Mail<T>>>;

pub enum Mail<T> {
    Request(Vec<usize>),
    Help(NoAbortVec<T>),
}

impl<T: Value> Post<T> for Mailboxes<T> {
    const MAX_HANDLES: usize = MAX_HANDLES;

    type Ticket<'a> = Linked<'a, Contents<T>>;

    fn new(handles: usize) -> Result<Self, Error> {
        let wide = WideCas::detect()?;
        limits::array(handles, |_| LlScRegister::new(None, wide)).map(Self)
    }

    fn ask(&self, scanner: usize, cells: &[usize], guard: &Guard) {
        let request = Some(Arc::new(Mail::Request(cells.to_vec())));
        let posted = self.0[scanner].load_linked(guard).store_conditional(request, guard);
        assert!(posted, "between scans nobody else can write a mailbox");
        note_if_long(cells.len(), guard);
    }

    fn withdraw(&self, scanner: usize, guard: &Guard) {
        if let Some((_, link)) = self.request(scanner, guard) {
            link.store_conditional(None, guard);
        }
    }

    fn request<'a>(
        &'a self,
        scanner: usize,
        guard: &'a Guard,
    ) -> Option<(&'a [usize], Self::Ticket<'a>)> {
        let link = self.0[scanner].load_linked(guard);
        match link.value().record()? {
            Mail::Request(cells) => Some((cells, link)),
            Mail::Help(_) => None,
        }
    }

    fn deliver(&self, _: usize, _: usize, link: Self::Ticket<'_>, values: Vec<T>, guard: &Guard) {
        let len = values.len();
        if !link.store_conditional(Some(Arc::new(Mail::Help(values.into()))), guard) {
            mark("help came too late");
        }
        note_if_long(len, guard);
    }

    fn receive<'a>(&'a self, _: usize, scanner: usize, guard: &'a Guard) -> Option<&'a [T]> {
        match self.0[scanner].load_linked(guard).value().record()? {
            Mail::Help(values) => Some(values),
            Mail::Request(_) => None,
        }
    }
}
