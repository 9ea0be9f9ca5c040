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
            #[doc(alias = "update")]
            fn store(value) -> () where $crate::Value, |cell, guard| cell.store_under(value, guard)
        }
        $crate::cell_operations! { @one $this,
            /// Reads the cell. The read is ordered with scans like any write, and costs as much
            /// bookkeeping.
            #[must_use]
            fn load() -> T where $crate::Value, |cell, guard| cell.peek(guard).get()
        }
        $crate::cell_operations! { @one $this,
            /// Writes `value` to the cell, and returns the value before.
            fn swap(value) -> T where $crate::Value, |cell, guard| cell.swap_under(value, guard)
        }
        $crate::cell_operations! { @one $this,
            /// Writes `new` to the cell if it holds `current`, and returns the value before.
            ///
            /// It compares bits, or identity for an `Arc`, and never fails spuriously.
            ///
            /// # Errors
            ///
            /// Returns the value found, if it was not `current`.
            fn compare_exchange(current, new) -> ::core::result::Result<T, T> where $crate::Value,
            |cell, guard| cell.compare_exchange_under(current, new, guard)
        }
        $crate::cell_operations! { @one $this,
            /// Adds to the cell, wrapping on overflow, and returns the value before.
            fn fetch_add(value) -> T where $crate::Integer, |cell, _| cell.fetch_add(value)
        }
        $crate::cell_operations! { @one $this,
            /// Subtracts from the cell, wrapping on overflow, and returns the value before.
            fn fetch_sub(value) -> T where $crate::Integer, |cell, _| cell.fetch_sub(value)
        }
        $crate::cell_operations!(@looping $this, fetch_and, "the bitwise and");
        $crate::cell_operations!(@looping $this, fetch_or, "the bitwise or");
        $crate::cell_operations!(@looping $this, fetch_xor, "the bitwise exclusive or");
        $crate::cell_operations!(@looping $this, fetch_max, "the maximum");
        $crate::cell_operations!(@looping $this, fetch_min, "the minimum");
    };

    (@looping $this:ty, $name:ident, $what:literal) => {
        $crate::cell_operations! { @one $this,
            #[doc = concat!("Writes ", $what, " of the cell and `value`, and returns the value before.")]
            ///
            /// x86-64 has no such instruction and retries a compare-and-swap, so there this
            /// operation is only lock-free: other writers of the same cell can delay it.
            fn $name(value) -> T where $crate::Integer, |cell, _| cell.$name(value)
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
