//! The goals that make up a plan's cost. Each counts units, of a case or of one day's operations.

mod idle;
mod late;
mod left_out;
mod order;
mod overtime;
mod room_changes;
mod surgeon_days;
mod waiting;

use super::lists::Operation;
use super::uncertainty::Deviation;
use crate::Minute;

/// What the goals know of a case, wherever it is.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    pub weight: f64,
    pub due: Option<Minute>,
}

/// The day on which a case's operation starts, and the minute at which it ends.
#[derive(Clone, Copy, Debug)]
pub struct Treatment {
    pub scheduled: bool,
    pub day: i32,
    pub end: Minute,
}

/// No count may be negative, and that of a case may not fall when the case goes later: the bound
/// relies on both.
trait Goal {
    const NAME: &str;
    const DEFAULT_PRICE: f64;
    /// The fewest units for the first room of a surgeon's day, and for each further one. The
    /// search and the bound know this much of a day before its operations have times.
    const LEAST_FOR_ROOMS: (f64, f64) = (0.0, 0.0);
    /// Likewise for each minute that a list takes beyond its session.
    const LEAST_FOR_OVERTIME: f64 = 0.0;

    /// None if it counts nothing of a case, which spares the search a sum.
    fn of_case(_: Claim, _: Treatment) -> Option<f64> {
        None
    }

    /// The operations are in the order of time, and there may be none.
    fn of_surgeon_day(_: &[Operation]) -> f64 {
        0.0
    }

    /// Only counted where cases have a list order, or lists may run over.
    fn of_room_day(_: &[Operation]) -> f64 {
        0.0
    }

    /// Only counted where durations are uncertain. The list is planned to finish so many minutes
    /// before its window's end.
    fn of_list(_: Deviation, _slack: Minute) -> f64 {
        0.0
    }
}

macro_rules! table {
    ($($goal:ty),+ $(,)?) => {
        pub const NAMES: [&str; [$(<$goal>::NAME),+].len()] = [$(<$goal>::NAME),+];
        pub const DEFAULT_PRICES: ByGoal = [$(<$goal>::DEFAULT_PRICE),+];
        pub const LEAST_FOR_FIRST_ROOM: ByGoal = [$(<$goal>::LEAST_FOR_ROOMS.0),+];
        pub const LEAST_FOR_FURTHER_ROOM: ByGoal = [$(<$goal>::LEAST_FOR_ROOMS.1),+];
        pub const LEAST_FOR_OVERTIME: ByGoal = [$(<$goal>::LEAST_FOR_OVERTIME),+];

        #[inline(always)]
        pub fn of_case(claim: Claim, treatment: Treatment) -> [Option<f64>; NAMES.len()] {
            [$(<$goal>::of_case(claim, treatment)),+]
        }

        #[inline(always)]
        pub fn of_surgeon_day(operations: &[Operation]) -> ByGoal {
            [$(<$goal>::of_surgeon_day(operations)),+]
        }

        #[inline(always)]
        pub fn of_room_day(operations: &[Operation]) -> ByGoal {
            [$(<$goal>::of_room_day(operations)),+]
        }

        #[inline(always)]
        pub fn of_list(deviation: Deviation, slack: Minute) -> ByGoal {
            [$(<$goal>::of_list(deviation, slack)),+]
        }
    };
}

table![
    left_out::LeftOut,
    waiting::Waiting,
    late::Late,
    surgeon_days::SurgeonDays,
    room_changes::RoomChanges,
    idle::Idle,
    order::Order,
    overtime::Overtime,
];

/// One number for each goal, in the order of the table.
pub type ByGoal = [f64; NAMES.len()];

#[inline(always)]
pub fn case_cost(prices: &ByGoal, claim: Claim, treatment: Treatment) -> f64 {
    let units = of_case(claim, treatment).into_iter().zip(prices);
    units.fold(-0.0, |sum, (units, price)| units.map_or(sum, |units| sum + units * price))
}
