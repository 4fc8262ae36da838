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
        check_depths(matrix)?;
        check_unit(matrix, given.as_deref())?;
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

/// Refuses a table that cannot hold optical depths. The tables of the background's own intensity have the same layout.
fn check_depths(matrix: &Matrix) -> Result<()> {
    if !matrix.columns.is_sorted() {
        refuse!(
            "its first row must be ascending redshifts; a table with a block for each redshift must be made a matrix first"
        );
    }
    if matrix.rows.iter().flat_map(|row| &row.1).any(|&depth| depth < 0.0) {
        // The background itself names the row.
        return Ok(());
    }
    let sum = |column: usize| matrix.rows.iter().filter_map(|row| row.1.get(column)).sum::<f64>();
    // Some published tables have a tiny number for zero, or a last column that is not filled.
    let (nearest, midway) = (sum(0), sum(matrix.columns.len() / 2));
    if nearest > midway
        || (matrix.columns.first() == Some(&0.0) && nearest > NOTICEABLE)
        || mentions(&matrix.comments, "nW")
    {
        refuse!(
            "its values must be optical depths, which rise from 0 with the redshift and have no unit; it seems to be a table of intensities"
        );
    }
    Ok(())
}

/// Refuses a unit of energy, `given` or the default, that the table's comments or its range belie.
fn check_unit(matrix: &Matrix, given: Option<&str>) -> Result<()> {
    let (unit, comments) = (given.unwrap_or("TeV"), &matrix.comments);
    let named: Vec<&str> = ["TeV", "GeV", "MeV", "keV", "eV"]
        .into_iter()
        .filter(|name| mentions(comments, name))
        .collect();
    if let Some(name) = named.first().filter(|_| !named.iter().any(|name| mentions(unit, name))) {
        let likely =
            if mentions(comments, "log") { format!("log({name})") } else { (*name).to_owned() };
        refuse!(
            "its comments speak of {name}, but its energies would be read in {unit}; set observer.ebl_energy_unit to \"{likely}\", or correct the comments"
        );
    }
    let highest = matrix.rows.iter().map(|row| row.0).fold(0.0, f64::max);
    if given.is_none() && highest > HARDEST_PLAUSIBLE {
        refuse!(
            "its energies would reach {} TeV; set observer.ebl_energy_unit, to a unit such as GeV or MeV",
            rounded(highest)
        );
    }
    Ok(())
}

fn mentions(text: &str, word: &str) -> bool {
    text.split(|mark: char| !mark.is_alphabetic()).any(|one| one.eq_ignore_ascii_case(word))
}
