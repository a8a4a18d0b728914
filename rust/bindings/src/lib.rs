//! The Python module `orsched._core`: NumPy in and out, the GIL released, errors mapped.

mod cost;
mod instance;
mod plan;
mod records;
mod rko;
mod sweep;
mod tighten;

use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// The moment `seconds` from now; None if that is too far off to say.
fn deadline(seconds: f64) -> Option<Instant> {
    Instant::now().checked_add(Duration::try_from_secs_f64(seconds.max(0.0)).ok()?)
}

#[pymodule]
mod _core {
    use orsched_core::placement::kernel::Isa;
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::rko::{Job, Solution, Workers};

    #[pymodule_export]
    use crate::{cost::Cost, instance::CoreInstance, sweep::Chains, tighten::Tighteners};

    #[pymodule_export]
    const FOREVER: i32 = orsched_core::FOREVER;

    #[pymodule_export]
    use crate::plan::{Editor, Plan, PlanProblem, PlanSearch, Repair, carry_on, goals, rules};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The slot-search kernels that this processor can run, the fastest first.
    #[pyfunction]
    fn kernels() -> Vec<&'static str> {
        Isa::available().into_iter().map(Isa::name).collect()
    }

    /// Whether `keys` name operating rooms as well as an order.
    #[pyfunction]
    fn names_rooms(keys: numpy::PyReadonlyArray1<'_, f64>) -> PyResult<bool> {
        Ok(!orsched_core::order::named_rooms::rooms_of(keys.as_slice()?).is_empty())
    }

    /// The cores that this process may use.
    #[pyfunction]
    fn cores() -> usize {
        orsched_core::parallel::cores()
    }
}
