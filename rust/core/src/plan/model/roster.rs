//! Which nurses are on duty in each shift of the wards that have bays.

use std::ops::Range;

use serde::Deserialize;

pub const SKILLS: usize = 16;

/// What a patient needs in one shift.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Care {
    pub workload: u16,
    pub skill: u8,
}

impl Care {
    pub const USUAL: Self = Self { workload: 1, skill: 0 };

    pub fn is_sound(&self) -> bool {
        usize::from(self.skill) < SKILLS
    }
}

#[derive(Clone, Debug, Default)]
pub struct Roster {
    pub wards: Vec<WardRoster>,
    /// By ward, then day, then shift.
    pub duties: Vec<Duty>,
    /// By bay, then day, then shift.
    pub bay_shifts: Vec<BayShift>,
    /// By bay, the first of its shifts among those.
    pub first_shifts: Vec<usize>,
    /// The most nurses that any ward has.
    pub most_nurses: usize,
}

#[derive(Clone, Debug)]
pub struct WardRoster {
    /// The days that it covers, and the shifts of each.
    pub days: i32,
    pub shifts: usize,
}

/// One nurse in one shift.
#[derive(Clone, Copy, Debug)]
pub struct Duty {
    /// Its number on its ward.
    pub nurse: u16,
    pub skill: u8,
    pub max_load: u16,
}

/// One bay in one shift, which needs one of `duties` if it is occupied.
#[derive(Clone, Debug)]
pub struct BayShift {
    pub bay: u32,
    pub day: i32,
    pub duties: Range<u32>,
}

#[derive(Deserialize)]
pub struct StatedNurse {
    duties: Vec<StatedDuty>,
    skill: u8,
}

#[derive(Deserialize)]
struct StatedDuty {
    day: u16,
    shift: String,
    max_load: u16,
}

impl Roster {
    /// `bays` are the ward's among all.
    pub(super) fn add_ward(
        &mut self,
        bays: Range<usize>,
        shifts: &[String],
        nurses: &[StatedNurse],
    ) -> Result<(), String> {
        let all = nurses.iter().flat_map(|nurse| &nurse.duties);
        let days = all.map(|duty| usize::from(duty.day) + 1).max().unwrap_or(0);
        let mut by_shift = vec![Vec::new(); days * shifts.len()];
        for (number, nurse) in (0..=u16::MAX).zip(nurses) {
            for duty in &nurse.duties {
                let shift = shifts.iter().position(|own| *own == duty.shift);
                let shift = usize::from(duty.day) * shifts.len() + shift.ok_or("no such shift")?;
                let skill = nurse.skill.min(SKILLS as u8 - 1);
                by_shift[shift].push(Duty { nurse: number, skill, max_load: duty.max_load });
            }
        }
        if by_shift.iter().any(Vec::is_empty) {
            return Err("a shift has no nurse".into());
        }
        let mut ranges = Vec::new();
        for mut duties in by_shift {
            ranges.push(self.duties.len() as u32..(self.duties.len() + duties.len()) as u32);
            self.duties.append(&mut duties);
        }
        for bay in bays {
            self.first_shifts.push(self.bay_shifts.len());
            self.bay_shifts.extend(ranges.iter().enumerate().map(|(shift, duties)| BayShift {
                bay: bay as u32,
                day: (shift / shifts.len()) as i32,
                duties: duties.clone(),
            }));
        }
        self.wards.push(WardRoster { days: days as i32, shifts: shifts.len() });
        self.most_nurses = self.most_nurses.max(nurses.len());
        Ok(())
    }

    /// The duty that `nurse` has in the shift of `bay_shift`.
    #[inline]
    pub fn duty_of(&self, nurse: u16, bay_shift: usize) -> Option<u32> {
        let mut duties = self.bay_shifts[bay_shift].duties.clone();
        duties.find(|&duty| self.duties[duty as usize].nurse == nurse)
    }
}
