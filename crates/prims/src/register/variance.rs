//! Keeps registers invariant.

use std::marker::PhantomData;

/// Marks a register as owning a `T` that can be replaced through `&self`. Like a `Cell`, it must not
/// pass for a register of a supertype, which `'static` alone does not rule out:
///
/// ```
/// # use {prims::register::Register, std::sync::Arc};
/// fn same(cell: &Register<Arc<fn(&str)>>) -> &Register<Arc<fn(&str)>> { cell }
/// ```
/// ```compile_fail,E0308
/// # use {prims::register::Register, std::sync::Arc};
/// fn wider(cell: &Register<Arc<fn(&str)>>) -> &Register<Arc<fn(&'static str)>> { cell }
/// ```
/// ```compile_fail,E0308
/// # use {prims::register::LlScRegister, std::sync::Arc};
/// fn wider(cell: &LlScRegister<Arc<fn(&str)>>) -> &LlScRegister<Arc<fn(&'static str)>> { cell }
/// ```
pub(super) type Invariant<T> = PhantomData<(T, fn(T) -> T)>;
