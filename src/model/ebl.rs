//! The absorption between galaxies that `observer.ebl` gives.

use super::section::{Notes, Section};
use super::setting::Depths;
use crate::error::Result;
use crate::input::fault::{Context, refuse};
use crate::input::matrix::Matrix;
use crate::input::number::rounded;
use crate::input::unit::Measure;
use crate::observer::ExtragalacticBackground;
use crate::units::{Energy, Length};

/// A table whose energies are said by no key, and would pass this many TeV, is in another unit.
const HARDEST_PLAUSIBLE: f64 = 2e3;
/// Below its lowest energy a table gives no absorption. That deserves a warning within this factor of a depth above this.
const JUST_BELOW: f64 = 10.0;
const NOTICEABLE: f64 = 0.01;

/// The background of a model, and what a user should know of it.
#[derive(Default)]
pub(super) struct PreparedBackground {
    pub background: Option<ExtragalacticBackground>,
    /// The lowest energy of its table.
    softest: Option<Energy>,
    pub notes: Notes,
}

impl PreparedBackground {
    pub fn new(keys: &Section) -> Result<Self> {
        let unit = keys.text("ebl_energy_unit");
        match (keys.depths("ebl"), unit) {
            (Some(Depths::Matrix(matrix)), unit) => {
                Self::of_matrix(matrix, unit).at("observer.ebl")
            }
            (_, Some(_)) => refuse!(
                "observer.ebl_energy_unit needs observer.ebl to be a table with no unit of its own"
            ),
            (Some(Depths::Supplied(background)), _) => {
                Ok(Self { background: Some(background.clone()), ..Self::default() })
            }
            (None, _) => Ok(Self::default()),
        }
    }

    fn of_matrix(matrix: &Matrix, given: Option<String>) -> Result<Self> {
        const CURE: &str =
            "set observer.ebl_energy_unit, to a unit such as TeV, GeV, MeV or log(GeV)";
        let mentions = |unit: &&str| {
            matrix
                .comments
                .split(|mark: char| !mark.is_alphabetic())
                .any(|word| word.eq_ignore_ascii_case(unit))
        };
        let highest = matrix.rows.iter().map(|row| row.0).fold(0.0, f64::max);
        if given.is_none() {
            if let Some(other) =
                ["GeV", "MeV", "keV", "eV"].into_iter().find(mentions).filter(|_| !mentions(&"TeV"))
            {
                refuse!(
                    "its comments speak of {other}, but its energies would be read in TeV; {CURE}"
                );
            }
            if highest > HARDEST_PLAUSIBLE {
                refuse!("its energies would reach {} TeV; {CURE}", rounded(highest));
            }
        }
        let unit = Measure::PhotonEnergy.unit(given.as_deref().unwrap_or("TeV"))?;
        let energy = |value: f64| Energy(Measure::PhotonEnergy.to_cgs(value, &unit, Length::ZERO));
        let (mut energies, mut rows): (Vec<Energy>, Vec<&[f64]>) =
            matrix.rows.iter().map(|row| (energy(row.0), &row.1[..])).unzip();
        if energies.first() > energies.last() {
            energies.reverse();
            rows.reverse();
        }
        let (background, redshifts) = match matrix.columns[..] {
            [] => (
                ExtragalacticBackground::toward_source(&energies, &rows.concat())?,
                "for this source".to_owned(),
            ),
            [.., last] => (
                ExtragalacticBackground::from_table(&energies, &matrix.columns, &rows)?,
                format!(
                    "at {} redshifts from {} to {}",
                    matrix.columns.len(),
                    rounded(matrix.columns[0]),
                    rounded(last)
                ),
            ),
        };
        let [lowest, highest] =
            [energies[0], energies[energies.len() - 1]].map(|end| rounded(end.in_mev() / 1e6));
        let summary = format!(
            "observer.ebl: {} observed energies in {unit}, from {lowest} to {highest} TeV, {redshifts}; the optical depth is linear in log energy and in redshift",
            energies.len()
        );
        Ok(Self {
            background: Some(background),
            softest: Some(energies[0]),
            notes: Notes { tables: vec![summary], ..Notes::default() },
        })
    }

    /// A warning if any of the observed `energies` lies just below a table that already absorbs at its lowest.
    pub fn warning(&self, energies: &[Energy], redshift: f64) -> Option<String> {
        let softest = self.softest?;
        let depth = self.background.as_ref()?.optical_depth(softest, redshift).ok()?;
        let is_just_below = |&energy: &Energy| energy < softest && JUST_BELOW * energy > softest;
        (depth > NOTICEABLE && energies.iter().any(is_just_below)).then(|| {
            format!(
                "observer.ebl starts at {} eV with a depth of {}, but absorbs nothing below that",
                rounded(softest.in_ev()),
                rounded(depth)
            )
        })
    }
}
