//! Small random hospitals, each with a random mix of the features.

use std::sync::Arc;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::instance::{Instance, Need, Surgery, Window};
use crate::plan::Plan;
use crate::plan::features::Features;
use crate::plan::ledger::goals;
use crate::plan::model::days::{DAY, Days};
use crate::plan::model::description::{CaseDetails, OperatingStep, PoolKind, Predecessor};
use crate::plan::model::problem::Problem;
use crate::plan::model::queue::Queue;
use crate::plan::model::statement::Statement;
use crate::{FOREVER, Minute};

/// The first pool stands for nobody, the next three are surgeons, and three more are nurses.
const PEOPLE: usize = 7;
const THEATRES: usize = PEOPLE;
const BEDS: usize = PEOPLE + 1;
const MACHINE: usize = PEOPLE + 2;
const NURSES: usize = PEOPLE + 3;
const SURGEONS: usize = PEOPLE + 4;

/// A plan that leaves all of `size` cases out, for so many `days`.
pub fn empty_plan(seed: u64, size: usize, days: Minute) -> Plan {
    let rng = &mut Rng::with_seed(seed);
    let share = [0.0, 0.3, 0.7, 1.0][seed as usize % 4];
    let uses: [bool; 6] = std::array::from_fn(|_| rng.f64() < share);
    let (surgeries, details) = (0..size).map(|index| case(rng, index, days, uses)).unzip();
    let instance = Instance::new(windows(rng, days), surgeries, 15, (0, 0)).unwrap();
    let mut kinds = vec![PoolKind::Person; PEOPLE];
    kinds.extend([PoolKind::Theatres(2), PoolKind::Rooms(4), PoolKind::Equipment(1)]);
    kinds.extend([PoolKind::Role(vec![4, 5, 6]), PoolKind::Surgeons(vec![1, 2])]);
    let mut fields = fields(rng, &instance, days);
    fields.retain(|_| rng.f64() < share);
    let stated = fields.into_iter().map(|(field, value)| (field.to_owned(), value.to_string()));
    let stated = Statement(stated.chain([("problem.wards".into(), wards().to_string())]).collect());
    let (queue, midnights) = (Queue::ByPriority, Days::new(vec![0]).unwrap());
    let problem =
        Problem::new(&instance, kinds, details, queue, midnights, days * DAY, &stated).unwrap();
    let features = Features::read(&problem, &stated).unwrap();
    let prices: Vec<_> =
        goals().iter().map(|goal| if goal.1 > 0.0 { goal.1 } else { 3.0 }).collect();
    Plan::new(Arc::new(problem), features, &prices, 0)
}

fn windows(rng: &mut Rng, days: Minute) -> Vec<Vec<Window>> {
    let always = |unit| Window { opens: 0, closes: FOREVER, unit, class: 0 };
    let mut pools = vec![vec![always(0)]; PEOPLE];
    let theatres = (0..2 * days).map(|number| {
        let opens = number / 2 * DAY + 480 + rng.i32(0..2) * 2;
        Window { opens, closes: opens + rng.i32(240..560), ..always(number as u32 % 2) }
    });
    pools.extend([
        theatres.collect(),
        (0..4).map(always).collect(),
        vec![always(0)],
        vec![],
        vec![],
    ]);
    pools
}

/// `uses` says whether some cases have a bed, the machine, nurses, a choice of surgeons, a case
/// before them, and lengths that are not round.
fn case(rng: &mut Rng, index: usize, days: Minute, uses: [bool; 6]) -> (Surgery, CaseDetails) {
    let [bed, machine, nurses, choice, follows, is_odd] =
        uses.map(|is_used| is_used && rng.u8(..3) == 0);
    let (duration, cleaning) = (rng.i32(6..36) * 5 + Minute::from(is_odd), 15);
    let stay = if bed { duration + rng.i32(60..1500) } else { duration };
    let need = |pool, last, end| Need { pool, first: 0, start: 0, last, end, classes: vec![1] };
    let (last, surgeon) = (usize::from(bed), if choice { SURGEONS } else { rng.usize(1..4) });
    let mut needs = vec![need(THEATRES, last, duration + cleaning), need(surgeon, 0, duration)];
    needs.extend(bed.then(|| need(BEDS, last, stay + 30)));
    needs.extend(machine.then(|| need(MACHINE, 0, duration + 20)));
    needs.extend(vec![need(NURSES, 0, duration); 2 * usize::from(nurses)]);
    let chosen = (1..=2).filter(|_| choice).map(|person| (person, vec![vec![1]; needs.len()]));
    let details = CaseDetails {
        surgeon: (!choice).then_some(surgeon),
        surgeons: chosen.collect(),
        operations: vec![OperatingStep { step: 0, need: 0, duration, cleaning }],
        held: bed.then_some(2),
        after: (follows && index > 0).then(|| Predecessor { case: rng.usize(..index), gap: 600 }),
        ..CaseDetails::default()
    };
    let surgery = Surgery {
        offsets: if bed { vec![0, duration] } else { vec![0] },
        stay,
        operation: (0, duration),
        operating_minutes: duration,
        release: rng.i32(0..8) / 6 * 700,
        due: rng.i32(0..2 * days * DAY),
        late_if_left_out: 0,
        level: rng.u32(..3),
        needs,
    };
    (surgery, details)
}

fn wards() -> Value {
    let ward = |id, beds| json!({"id": id, "beds": beds, "beds_by_weekday": {"2": 1}, "beds_by_night": {}, "occupied": [1]});
    json!([ward("ICU", 1), ward("Ward", 3)])
}

fn fields(rng: &mut Rng, instance: &Instance, days: Minute) -> Vec<(&'static str, Value)> {
    let mut column = |count: usize, value: &dyn Fn(usize, i32) -> Value| -> Value {
        (0..count).map(|index| value(index, rng.i32(0..6))).collect()
    };
    let daily = |opens: Minute, closes: Minute| -> Value {
        (0..days + 3)
            .map(|day| json!({"start": day * DAY + opens, "end": day * DAY + closes}))
            .collect()
    };
    let uncertainty = |case: usize, draw: i32| {
        let mean = f64::from(instance.surgeries[case].operating_minutes * (7 + draw)) / 10.0;
        json!({"mean": mean, "sd": mean / 5.0, "skew": 0.6, "shared": draw / 3})
    };
    let stays = |_, draw| match draw {
        0 => json!([{"ward": "ICU", "nights": 1}, {"ward": "Ward", "nights": 2}]),
        1 | 2 => json!([{"ward": "Ward", "nights": draw}]),
        _ => json!([]),
    };
    let breaks =
        |_, draw: i32| json!({"minutes": 30, "after": 150 + 40 * draw, "windows": daily(600, 780)});
    let cases = instance.surgeries.len();
    let order = |_, draw: i32| json!(["first", "late"].get(draw as usize));
    vec![
        ("plan.grid", json!(5)),
        ("problem.overtime", json!(30)),
        ("problem.fill", json!(0.9)),
        ("problem.risk", json!(0.2)),
        ("problem.discharge_windows", daily(540, 1140)),
        ("surgeries.uncertainty", column(cases, &uncertainty)),
        ("surgeries.ward_stays", column(cases, &stays)),
        ("surgeries.list_order", column(cases, &order)),
        ("people.breaks", column(PEOPLE, &breaks)),
        ("people.cases_per_day", column(PEOPLE, &|_, draw| json!(2 + draw))),
        ("people.minutes_per_day", column(PEOPLE, &|_, draw| json!(250 + 60 * draw))),
        ("people.rooms_per_day", column(PEOPLE, &|_, draw| json!(1 + draw / 3))),
    ]
}
