//! A room, a person, a type of equipment or a patient, and the hours in which it can be booked.

use super::days::Days;
use crate::instance::{Need, Window};
use crate::{FOREVER, Minute, Span};

#[derive(Clone, Debug)]
pub struct Resource {
    /// In the order of time.
    pub windows: Vec<Window>,
    pub units: u32,
}

impl Resource {
    /// From now on it is there all day on each day that has any of its hours, and serves any number
    /// of cases at once.
    pub fn open_for_whole_days(&mut self, days: &Days) {
        let mut whole = Vec::<Window>::new();
        for window in &self.windows {
            let opens = days.start(days.of(window.opens)).max(0);
            let closes = days.start(days.of(window.closes - 1) + 1).min(FOREVER);
            match whole.last_mut().filter(|last| last.closes >= opens) {
                Some(last) => last.closes = closes,
                None => whole.push(Window { opens, closes, ..*window }),
            }
        }
        *self = Self { windows: whole, units: u32::from(u16::MAX) };
    }

    /// Each window that can be used after `time`, with the time by which a booking in it must end.
    /// That is later than its end by up to `overtime`, but never after the next one opens.
    #[inline(always)]
    pub fn windows_after(
        &self,
        overtime: Minute,
        time: Minute,
    ) -> impl Iterator<Item = (&Window, Minute)> {
        let windows = &self.windows[..];
        let first = windows.partition_point(|window| window.closes + overtime <= time);
        (first..).zip(&windows[first..]).filter_map(move |(index, window)| {
            if overtime == 0 {
                return Some((window, window.closes));
            }
            let next = windows.get(index + 1).map_or(FOREVER, |next| next.opens);
            let ends = next.min(window.closes + overtime);
            (ends > time).then_some((window, ends))
        })
    }

    /// Those of them that are open to `need`.
    #[inline(always)]
    pub fn open_after<'a>(
        &'a self,
        need: &'a Need,
        overtime: Minute,
        time: Minute,
    ) -> impl Iterator<Item = (&'a Window, Minute)> {
        self.windows_after(overtime, time).filter(|(window, _)| need.admits(window.class))
    }

    #[inline]
    pub fn window_at(&self, time: Minute) -> Option<&Window> {
        let (window, _) = self.windows_after(0, time).next()?;
        (window.opens <= time).then_some(window)
    }

    /// The window of the list on which an operation starts at `time`. One that never closes has
    /// no list.
    #[inline]
    pub fn list_window(&self, time: Minute) -> Option<Span> {
        let window = self.window_at(time)?;
        (window.closes < FOREVER).then_some((window.opens, window.closes))
    }

    /// How much of `span` the window that holds most of it leaves out.
    pub fn minutes_outside(&self, need: &Need, overtime: Minute, (start, end): Span) -> Minute {
        let near = self.open_after(need, overtime, start).take_while(|own| own.0.opens < end);
        let started_in = near.filter(|(window, _)| start < window.closes);
        let inside = started_in.map(|(window, ends)| end.min(ends) - start.max(window.opens));
        end - start - inside.max().unwrap_or(0)
    }

    /// For how many minutes of a span one unit can be booked.
    pub fn minutes_open(&self, overtime: Minute, (start, end): Span) -> Minute {
        let within = self.windows_after(overtime, start).take_while(|own| own.0.opens < end);
        within.map(|(window, ends)| end.min(ends) - start.max(window.opens)).sum()
    }
}
