//! How the tolerance of a spectrum sets its rules.

use crate::error::{Result, within};
use crate::numerics::adaptive::Goal;
use crate::tolerance::Tolerance;

pub(crate) const DEFAULT: f64 = 1e-4;
/// The tolerance holds down to 1e-6 of the peak. A tenth of that leaves room for absorption.
pub(super) const FAINTEST: f64 = 1e-7;
/// The share of the tolerance that one adaptive integral may use.
const SHARE: f64 = 0.3;
/// Errors cannot be judged from a panel that is cruder than this.
const LOOSEST_GOAL: f64 = 5e-4;
/// The share that a table of a plasma, a spectrum or a disc may use.
const TABLE_SHARE: f64 = 0.01;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Accuracy(f64);

impl Accuracy {
    pub const TIGHTEST: Self = Self(1e-6);

    pub fn new(tolerance: f64) -> Result<Self> {
        within("spectrum tolerance", tolerance, Self::TIGHTEST.0..=1e-2).map(Self)
    }

    pub fn get(self) -> f64 {
        self.0
    }

    /// That of an optical depth which absorbs. A spectrum is wanted down to τ = 14, where its error is 14
    /// times that of τ; but the rules for τ are some times better than they are asked to be.
    pub fn for_absorption(self) -> Self {
        Self(0.2 * self.0)
    }

    /// That of the tables. Loose ones would save little.
    pub fn of_tables(self) -> f64 {
        TABLE_SHARE * self.0.min(DEFAULT)
    }

    /// That of the sources' own tables and beams.
    pub fn of_sources(self) -> Result<Tolerance> {
        Tolerance::new(self.of_tables().max(1e-8))
    }

    /// The goal of an integral that need not be better than the tolerance times `floor`.
    pub fn goal(self, floor: f64) -> Goal {
        let relative = (SHARE * self.0).min(LOOSEST_GOAL);
        Goal { relative, absolute: relative * floor, rough: false }
    }

    /// The factor on a step that suits the default tolerance, if its error goes as this `power` of it.
    pub fn step(self, power: f64) -> f64 {
        (self.0.min(LOOSEST_GOAL / SHARE) / DEFAULT).powf(1.0 / power)
    }
}
