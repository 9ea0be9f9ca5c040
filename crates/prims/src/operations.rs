//! Public methods that many types have, written once.

/// Expands to the cell operations as methods, inside an `impl` block with a type parameter `T`.
///
/// Call it as `cell_operations!(&self)` or `cell_operations!(&mut self)`. The type must have a
/// method `apply(index, impl FnOnce(&Register<T>, &Guard) -> R) -> R` that checks the index and
/// runs the closure on that cell, with whatever its algorithm does before and after.
#[doc(hidden)]
#[macro_export]
macro_rules! cell_operations {
    (&self) => { $crate::cell_operations!(@all &Self); };
    (&mut self) => { $crate::cell_operations!(@all &mut Self); };

    (@all $this:ty) => {
        $crate::cell_operations! { @one $this,
            /// Writes `value` to the cell.
            fn store(value) -> () where $crate::Value, |cell, guard| cell.store_under(value, guard)
        }
        $crate::cell_operations! { @one $this,
            /// Reads the cell.
            ///
            /// To agree with the scans, it saves the cell's value for them whenever a write would.
            /// So it can cost more than a plain atomic load.
            #[must_use]
            fn load() -> T where $crate::Value, |cell, guard| cell.peek(guard).get()
        }
        $crate::cell_operations! { @one $this,
            /// Writes `value` to the cell, and returns the value before.
            fn swap(value) -> T where $crate::Value, |cell, guard| cell.swap_under(value, guard)
        }

        /// Writes `new` to the cell if it holds `current`, and returns the value before.
        ///
        /// It compares bits, or identity for an `Arc`, and never fails spuriously.
        ///
        /// # Errors
        ///
        /// Returns the value found, if it was not `current`.
        ///
        /// # Panics
        ///
        /// If `index` is out of range. Nothing has changed then.
        #[inline]
        #[track_caller]
        pub fn compare_exchange(
            self: $this,
            index: usize,
            current: T,
            new: T,
        ) -> ::core::result::Result<T, T>
        where
            T: $crate::Value,
        {
            self.apply(index, |cell, guard| cell.compare_exchange_under(current, new, guard))
                .map_err($crate::register::Refused::into_found)
        }

        $crate::cell_operations!(@arithmetic $this, fetch_add, "Adds to");
        $crate::cell_operations!(@arithmetic $this, fetch_sub, "Subtracts from");
        $crate::cell_operations!(@looping $this, fetch_and, Bits, "the bitwise and");
        $crate::cell_operations!(@looping $this, fetch_or, Bits, "the bitwise or");
        $crate::cell_operations!(@looping $this, fetch_xor, Bits, "the bitwise exclusive or");
        $crate::cell_operations!(@looping $this, fetch_max, Integer, "the maximum");
        $crate::cell_operations!(@looping $this, fetch_min, Integer, "the minimum");

        /// Calls `change` with the cell's value, writes the result to the cell, and returns the
        /// value before.
        ///
        /// It is [`try_update`](Self::try_update) with a closure that never declines, and so it is
        /// only lock-free, and may call `change` several times.
        ///
        /// # Panics
        ///
        /// If `index` is out of range, or if `change` panics. Nothing has changed then.
        #[inline]
        #[track_caller]
        pub fn update(self: $this, index: usize, mut change: impl FnMut(T) -> T) -> T
        where
            T: $crate::Value,
        {
            let (Ok(before) | Err(before)) = self.try_update(index, |value| Some(change(value)));
            before
        }

        /// Calls `change` with the cell's value, writes the result to the cell unless it is `None`,
        /// and returns the value before.
        ///
        /// It is a [`load`](Self::load), and then a [`compare_exchange`](Self::compare_exchange)
        /// that it repeats while other writers get in between. So it is only lock-free: they can
        /// delay it, and `change` may be called several times, though just one result is stored.
        /// No scan or other writer waits for `change`.
        ///
        /// # Errors
        ///
        /// Returns the value for which `change` gave `None`.
        ///
        /// # Panics
        ///
        /// If `index` is out of range, or if `change` panics. Nothing has changed then.
        #[inline]
        #[track_caller]
        #[doc(alias = "fetch_update")]
        pub fn try_update(
            self: $this,
            index: usize,
            mut change: impl FnMut(T) -> Option<T>,
        ) -> Result<T, T>
        where
            T: $crate::Value,
        {
            let mut seen = self.load(index);
            while let Some(new) = change($crate::Word::copy_word(&seen)) {
                match self.compare_exchange(index, seen, new) {
                    Ok(before) => return Ok(before),
                    Err(found) => seen = found,
                }
            }
            Err(seen)
        }
    };

    (@arithmetic $this:ty, $name:ident, $what:literal) => {
        $crate::cell_operations! { @one $this,
            #[doc = concat!($what, " the cell, and returns the value before. An integer wraps on overflow.")]
            ///
            /// For a float this retries a compare-and-swap, and so is only lock-free: other writers
            /// of the same cell can delay it.
            fn $name(value) -> T where $crate::Number, |cell, _| cell.$name(value)
        }
    };

    (@looping $this:ty, $name:ident, $bound:ident, $what:literal) => {
        $crate::cell_operations! { @one $this,
            #[doc = concat!("Writes ", $what, " of the cell and `value`, and returns the value before.")]
            ///
            /// x86-64 has no such instruction and retries a compare-and-swap, so there this
            /// operation is only lock-free: other writers of the same cell can delay it.
            fn $name(value) -> T where $crate::$bound, |cell, _| cell.$name(value)
        }
    };

    (
        @one $this:ty, $(#[$meta:meta])*
        fn $name:ident($($arg:ident),*) -> $result:ty where $bound:path, $operation:expr
    ) => {
        $(#[$meta])*
        ///
        /// # Panics
        ///
        /// If `index` is out of range. Nothing has changed then.
        #[inline]
        #[track_caller]
        pub fn $name(self: $this, index: usize $(, $arg: T)*) -> $result
        where
            T: $bound,
        {
            self.apply(index, $operation)
        }
    };
}

/// Expands to `len` and `is_empty`, inside an `impl` block: `length!(|this| this.cells.len())`.
#[doc(hidden)]
#[macro_export]
macro_rules! length {
    (|$this:ident| $len:expr) => {
        /// The number of cells.
        #[inline]
        #[must_use]
        pub fn len(&self) -> usize {
            let $this = self;
            $len
        }

        /// Whether there are no cells.
        #[inline]
        #[must_use]
        pub fn is_empty(&self) -> bool {
            self.len() == 0
        }
    };
}
