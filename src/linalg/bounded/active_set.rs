//! The dual active-set method, for all channels at once with the factor of the unbounded problem.
//!
//! Each round admits the peaks of the overshoot to a channel's [`Contacts`], finds the forces that keep those within
//! their bounds, and solves once for how these forces move all the other values.

use rayon::prelude::*;

use super::contacts::Contacts;
use super::{FEASIBILITY, Program, excess};
use crate::error::Result;
use crate::linalg::factor::Factor;
use crate::linalg::kernel::{LANES, Row};
use crate::linalg::panel::{Panel, refilled, update};

/// About what the interior-point method costs for one channel, in solves.
const MOST_ROUNDS: usize = 200;
/// So many values outside their bounds are all admitted, peaks or not, since that is cheaper than another round.
const FEW: usize = 64;
/// A held value this near its bound is moved onto it with no effect on the forces but rounding.
const SNAP: f64 = 1e-15;
/// A factor is good to three digits or more, so steps of this size with it leave errors below [`FEASIBILITY`].
const TRUSTED_STEP: f64 = 1e-9;
const MOST_CORRECTIONS: usize = 8;
/// About the share of the work that is done when no value is outside its bounds.
const BEFORE_CORRECTIONS: f64 = 0.9;

/// Why a channel was left unsolved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Setback {
    /// Its contacts did not fit into memory beside those of the other channels.
    Crowded,
    /// They do not fit even alone, or rounding keeps the method from ending.
    Unsuited,
}

struct Channel {
    lane: usize,
    contacts: Contacts,
    /// The unknowns whose values are outside their bounds.
    outside: Vec<usize>,
}

impl Program<'_> {
    /// Bounds these `lanes` of `x`, with about `budget` bytes for contacts, and returns those that it leaves as they were.
    pub(super) fn by_active_set(
        &self,
        factor: &Factor,
        x: &mut [Row],
        lanes: &[usize],
        budget: usize,
        progress: impl Fn(f64) -> Result<()>,
    ) -> Result<Vec<(usize, Setback)>> {
        let channel = |&lane: &usize| Channel { lane, contacts: Contacts::default(), outside: Vec::new() };
        let mut channels: Vec<Channel> = lanes.iter().map(channel).collect();
        let (mut y, mut load, mut unsolved) = (x.to_vec(), Panel::new(), Vec::new());
        // How far `y` has moved since it last answered to the exact energy.
        let (mut unchecked, mut corrections) = (0.0, 0);
        for _ in 0..MOST_ROUNDS {
            channels.par_iter_mut().for_each(|channel| channel.outside = self.outside(&y, channel.lane).collect());
            let excesses = channels.iter().flat_map(|c| c.outside.iter().map(|&i| excess(y[i][c.lane])));
            let done = excesses.fold(FEASIBILITY, f64::max).ln() / FEASIBILITY.ln();
            // The channels that were given up are still to be done.
            progress(BEFORE_CORRECTIONS * done * channels.len() as f64 / lanes.len() as f64)?;
            load = refilled(load, y.len(), |_| Row::ZERO);
            if !channels.iter().all(|channel| channel.is_settled(&y)) {
                let peaks = self.peaks(&y, &channels);
                let solve = |channel: &mut Channel| channel.advance(&y, &peaks, factor, self);
                let solved: Vec<bool> = channels.par_iter_mut().map(solve).collect::<Result<_>>()?;
                for place in (0..solved.len()).rev().filter(|&place| !solved[place]) {
                    unsolved.push((channels.remove(place).lane, Setback::Unsuited));
                }
                while channels.iter().map(|channel| channel.contacts.bytes()).sum::<usize>() > budget {
                    channels.sort_by_key(|channel| channel.contacts.bytes());
                    let setback = if channels.len() == 1 { Setback::Unsuited } else { Setback::Crowded };
                    unsolved.extend(channels.pop().map(|largest| (largest.lane, setback)));
                }
                for Channel { lane, contacts, .. } in &channels {
                    for (contact, &change) in contacts.list.iter().zip(&contacts.changes) {
                        load[contact.unknown][*lane] = change;
                    }
                }
            } else if unchecked <= TRUSTED_STEP || channels.is_empty() {
                channels.drain(..).for_each(|channel| channel.store(&y, x));
                break;
            } else if corrections < MOST_CORRECTIONS {
                (unchecked, corrections) = (0.0, corrections + 1);
                self.system.squares.add_product(&y, &mut load, self.job)?;
                update(&mut load, |_, row| *row = row.scaled(-1.0));
                for Channel { lane, contacts, .. } in &channels {
                    contacts.list.iter().for_each(|contact| load[contact.unknown][*lane] += contact.force);
                }
            } else {
                break;
            }
            factor.solve(&mut load, self.job)?;
            update(&mut y, |i, row| row.add_scaled(1.0, &load[i]));
            let step = |row: &Row| channels.iter().map(|channel| row[channel.lane].abs()).fold(0.0, f64::max);
            let values = load.par_iter().enumerate().filter(|&(i, _)| self.system.is_value(i));
            unchecked += values.map(|(_, row)| step(row)).reduce(|| 0.0, f64::max);
        }
        unsolved.extend(channels.iter().map(|channel| (channel.lane, Setback::Unsuited)));
        Ok(unsolved)
    }

    /// For each of these `lanes` of `x`, how many peaks are outside the bounds. About twice as many bounds will hold.
    pub(super) fn count_peaks(&self, x: &[Row], lanes: &[usize]) -> Vec<usize> {
        let channel =
            |&lane: &usize| Channel { lane, contacts: Contacts::default(), outside: self.outside(x, lane).collect() };
        let channels: Vec<Channel> = lanes.iter().map(channel).collect();
        let peaks = self.peaks(x, &channels);
        channels.iter().map(|channel| channel.outside.iter().filter(|&&i| peaks[i][channel.lane]).count()).collect()
    }

    /// For each unknown and lane, whether no value in any of its terms is further outside the bounds.
    fn peaks(&self, y: &[Row], channels: &[Channel]) -> Vec<[bool; LANES]> {
        let (mut peaks, mut is_outside) = (vec![[true; LANES]; y.len()], vec![false; y.len()]);
        channels.iter().flat_map(|channel| &channel.outside).for_each(|&i| is_outside[i] = true);
        for term in self.system.squares.terms() {
            let outside = term.unknowns.iter().map(|&i| i as usize).filter(|&i| is_outside[i]);
            let larger = |most: Row, i: usize| Row::from_fn(|lane| most[lane].max(excess(y[i][lane])));
            let most = outside.clone().fold(Row::ZERO, larger);
            for i in outside {
                peaks[i] = std::array::from_fn(|lane| peaks[i][lane] && excess(y[i][lane]) >= most[lane]);
            }
        }
        peaks
    }
}

impl Channel {
    fn is_settled(&self, y: &[Row]) -> bool {
        let gaps = self.contacts.list.iter().filter_map(|contact| Some(contact.bound? - y[contact.unknown][self.lane]));
        self.outside.is_empty() && gaps.map(f64::abs).all(|gap| gap <= SNAP)
    }

    /// One round's work on the contacts. Returns whether they could be solved.
    fn advance(&mut self, y: &[Row], peaks: &[[bool; LANES]], factor: &Factor, program: &Program<'_>) -> Result<bool> {
        let (lane, mut chosen) = (self.lane, std::mem::take(&mut self.outside));
        if chosen.len() > FEW {
            chosen.retain(|&i| peaks[i][lane]);
            chosen.sort_by(|&i, &j| excess(y[j][lane]).total_cmp(&excess(y[i][lane])));
            // The contacts may grow by half, which keeps them near their budget.
            chosen.truncate(4 * FEW + self.contacts.held_count() / 2);
        }
        self.contacts.forget_idle_contacts();
        self.contacts.admit(chosen, factor, program.job)?;
        self.contacts.solve(|i| y[i][lane], program.job)
    }

    fn store(self, y: &[Row], x: &mut [Row]) {
        update(x, |i, row| row[self.lane] = y[i][self.lane]);
        for contact in &self.contacts.list {
            x[contact.unknown][self.lane] = contact.bound.unwrap_or(y[contact.unknown][self.lane]);
        }
    }
}
