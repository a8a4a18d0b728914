//! Records that both searches share. Python gives objects with these attributes, and gets
//! dictionaries with these keys. The core's types of the same names explain the fields.

use orsched_core::Minute;
use orsched_core::instance::{Instance, Need, Surgery, Window};
use orsched_core::placement::Placement;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The start of each step of a surgery, the unit that serves each need, and its bay. A dictionary
/// both ways.
#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct Allocation {
    starts: Vec<Minute>,
    units: Vec<u32>,
    bay: Option<u8>,
}

impl From<&Placement> for Allocation {
    fn from(placement: &Placement) -> Self {
        Self {
            starts: placement.starts.to_vec(),
            units: placement.units.to_vec(),
            bay: placement.bay,
        }
    }
}

impl From<Allocation> for Placement {
    fn from(Allocation { starts, units, bay }: Allocation) -> Self {
        Self { starts: starts[..].into(), units: units[..].into(), bay }
    }
}

pub fn allocations(placements: &[Option<Placement>]) -> Vec<Option<Allocation>> {
    placements.iter().map(|placement| placement.as_ref().map(Allocation::from)).collect()
}

/// What a search reports of its best plan. The last two are minutes.
#[derive(IntoPyObject)]
pub struct Figures {
    pub cost: f64,
    pub unscheduled: i64,
    pub late: i64,
}

#[derive(FromPyObject)]
pub struct WindowRecord {
    opens: Minute,
    closes: Minute,
    unit: u32,
    #[pyo3(attribute("class_"))]
    class: u32,
}

#[derive(FromPyObject)]
struct NeedRecord {
    pool: usize,
    first: usize,
    start: Minute,
    last: usize,
    end: Minute,
    classes: Vec<u32>,
}

#[derive(FromPyObject)]
pub struct SurgeryRecord {
    offsets: Vec<Minute>,
    stay: Minute,
    last_operation: usize,
    last_duration: Minute,
    operating_minutes: Minute,
    release: Minute,
    due: Minute,
    late_if_left_out: u32,
    level: u32,
    needs: Vec<NeedRecord>,
}

pub fn instance(
    pools: Vec<Vec<WindowRecord>>,
    surgeries: Vec<SurgeryRecord>,
    max_wait: Minute,
    pinned: (Minute, i64),
) -> PyResult<Instance> {
    let window =
        |WindowRecord { opens, closes, unit, class }| Window { opens, closes, unit, class };
    let need = |NeedRecord { pool, first, start, last, end, classes }| Need {
        pool,
        first,
        start,
        last,
        end,
        classes,
    };
    let surgery = |own: SurgeryRecord| Surgery {
        offsets: own.offsets,
        stay: own.stay,
        operation: (own.last_operation, own.last_duration),
        operating_minutes: own.operating_minutes,
        release: own.release,
        due: own.due,
        late_if_left_out: own.late_if_left_out,
        level: own.level,
        needs: own.needs.into_iter().map(need).collect(),
    };
    let pools = pools.into_iter().map(|own| own.into_iter().map(window).collect()).collect();
    let surgeries = surgeries.into_iter().map(surgery).collect();
    Instance::new(pools, surgeries, max_wait, pinned).map_err(PyValueError::new_err)
}
