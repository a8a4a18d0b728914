//! What the engine is told of a problem. The core's `plan::model` explains the fields.

use std::collections::BTreeMap;
use std::sync::Arc;

use orsched_core::Minute;
use orsched_core::plan::features::{ABOUT, Features};
use orsched_core::plan::ledger;
use orsched_core::plan::model::days::Days;
use orsched_core::plan::model::description::{CaseDetails, OperatingStep, PoolKind, Predecessor};
use orsched_core::plan::model::problem::Problem;
use orsched_core::plan::model::queue::{NeedTerms, Queue};
use orsched_core::plan::model::statement::Statement;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::records::{SurgeryRecord, WindowRecord, instance};

/// The default price of each goal, by its name.
#[pyfunction]
pub fn goals() -> Vec<(&'static str, f64)> {
    ledger::goals()
}

#[derive(IntoPyObject)]
pub struct Rule {
    name: &'static str,
    stated_by: Vec<&'static str>,
    judges_whole_days: bool,
}

/// Each rule that asks more than free time of each need.
#[pyfunction]
pub fn rules() -> Vec<Rule> {
    let rules = ABOUT.iter().filter_map(|about| {
        Some(Rule {
            name: about.rule?,
            stated_by: about.stated_by.to_vec(),
            judges_whole_days: about.judges_whole_days,
        })
    });
    rules.collect()
}

#[derive(FromPyObject)]
struct PoolRecord {
    kind: String,
    units: u32,
    people: Vec<u32>,
}

#[derive(FromPyObject)]
struct OperationRecord {
    step: usize,
    need: usize,
    duration: Minute,
    cleaning: Minute,
}

#[derive(FromPyObject)]
struct SurgeonRecord {
    person: u32,
    classes: Vec<Vec<u32>>,
}

#[derive(FromPyObject)]
struct CaseRecord {
    surgeon: Option<usize>,
    surgeons: Vec<SurgeonRecord>,
    operations: Vec<OperationRecord>,
    held: Option<usize>,
    after: Option<usize>,
    gap: Minute,
    listed: Option<Minute>,
    owner: u32,
    claim: Option<f64>,
}

#[derive(FromPyObject)]
struct ProblemRecord {
    windows: Vec<Vec<WindowRecord>>,
    pools: Vec<PoolRecord>,
    surgeries: Vec<SurgeryRecord>,
    cases: Vec<CaseRecord>,
    max_wait: Minute,
    midnights: Vec<Minute>,
    closing: Minute,
    weeks: u32,
    /// None for the queue by priority.
    due_soon_until: Option<Minute>,
    statement: BTreeMap<String, String>,
}

#[derive(IntoPyObject)]
struct Standing {
    rank: u32,
    far_behind: u32,
}

/// A problem for the engine, with the features that it uses.
#[pyclass(frozen, module = "orsched._core")]
pub struct PlanProblem {
    pub problem: Arc<Problem>,
    pub features: Features,
}

#[pymethods]
impl PlanProblem {
    #[new]
    fn new(record: ProblemRecord) -> PyResult<Self> {
        let instance = instance(record.windows, record.surgeries, record.max_wait, (0, 0))?;
        let by_need = |soon| Queue::ByNeed(NeedTerms { soon, weeks: record.weeks });
        let queue = record.due_soon_until.map_or(Queue::ByPriority, by_need);
        let (details, stated) =
            (record.cases.into_iter().map(details).collect(), Statement(record.statement));
        let build = || {
            let kinds = record.pools.into_iter().map(kind).collect::<Result<_, _>>()?;
            let days = Days::new(record.midnights)?;
            let problem =
                Problem::new(&instance, kinds, details, queue, days, record.closing, &stated)?;
            Ok(Self { features: Features::read(&problem, &stated)?, problem: Arc::new(problem) })
        };
        build().map_err(PyValueError::new_err::<String>)
    }

    /// For each case, its rank in the queue and the rank from which others are far behind it.
    fn standings(&self) -> Vec<Standing> {
        let standings = self.problem.cases.iter().map(|case| case.standing);
        standings.map(|own| Standing { rank: own.rank, far_behind: own.far_behind }).collect()
    }
}

fn kind(PoolRecord { kind, units, people }: PoolRecord) -> Result<PoolKind, String> {
    Ok(match kind.as_str() {
        "theatre" => PoolKind::Theatres(units),
        "room" => PoolKind::Rooms(units),
        "equipment" => PoolKind::Equipment(units),
        "person" => PoolKind::Person,
        "role" => PoolKind::Role(people),
        "surgeons" => PoolKind::Surgeons(people),
        "patient" => PoolKind::PatientHours,
        "stay" => PoolKind::Patient,
        _ => return Err(format!("unknown kind of pool {kind:?}")),
    })
}

fn details(case: CaseRecord) -> CaseDetails {
    let step = |OperationRecord { step, need, duration, cleaning }| OperatingStep {
        step,
        need,
        duration,
        cleaning,
    };
    CaseDetails {
        surgeon: case.surgeon,
        surgeons: case.surgeons.into_iter().map(|own| (own.person, own.classes)).collect(),
        operations: case.operations.into_iter().map(step).collect(),
        held: case.held,
        after: case.after.map(|before| Predecessor { case: before, gap: case.gap }),
        listed: case.listed,
        owner: case.owner,
        claim: case.claim,
    }
}
