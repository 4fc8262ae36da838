//! Absorption between galaxies, by the extragalactic background light.

use std::fmt;
use std::sync::Arc;

use super::distance::FURTHEST;
use super::process::{Absorber, EscapePath, Opacity};
use crate::error::{Error, Result, returned, short, within};
use crate::units::Energy;

const TABLE: &str = "the table of the extragalactic background";
/// An energy or a redshift that was meant to be the last of a table may miss it by this fraction.
const ROUNDING: f64 = 1e-12;

/// The optical depth τ(ε, z) of the extragalactic background light (EBL), for a photon that arrives on Earth with the energy
/// ε from the redshift z.
///
/// The crate ships no model of that light. Give it a published table, or a function; a
/// model file can name such a table's text file.
///
/// ```
/// use compton_rocket::observer::{ExtragalacticBackground, Scene};
/// use compton_rocket::prelude::*;
///
/// let energies = [Energy::mev(1e5), Energy::mev(1e7)];
/// let ebl = ExtragalacticBackground::from_table(&energies, &[0.1, 0.2], &[[0.1, 0.2], [3.9, 7.8]])?;
/// assert_eq!(format!("{:.2}", ebl.optical_depth(Energy::mev(1e6), 0.15)?), "3.00");
///
/// // As an absorber, it takes the energies of a scene, which are 1 + z times those on Earth.
/// let scene = Scene::builder(&()).build()?.with_absorber(ebl.absorber(0.15)?);
/// let depths = scene.optical_depths(Length::ZERO, Angle::degrees(5.0)?, &[Energy::mev(1.15e6)])?;
/// assert_eq!(format!("{:.2}", depths[0]), "3.00");
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Clone)]
pub struct ExtragalacticBackground(Form);

#[derive(Clone)]
enum Form {
    Table(Arc<Table>),
    Function(Arc<dyn Fn(Energy, f64) -> f64 + Send + Sync>),
}

struct Table {
    /// In erg.
    energies: Vec<f64>,
    /// They start at zero, unless the table is for one source and has none.
    redshifts: Vec<f64>,
    /// A row for each energy.
    depths: Vec<Vec<f64>>,
}

impl ExtragalacticBackground {
    /// From a table with a row of `depths` for each of the observed `energies`, and a column for each of the `redshifts`.
    ///
    /// τ is interpolated linearly in ln ε and in z. It falls linearly to zero at z = 0, and is zero below the lowest energy.
    ///
    /// # Errors
    /// Unless there are at least two energies, which are positive and ascend; the redshifts ascend, from 0 or above; and each row
    /// has one finite depth for each redshift, which is not negative.
    pub fn from_table(
        energies: &[Energy],
        redshifts: &[f64],
        depths: &[impl AsRef<[f64]>],
    ) -> Result<Self> {
        let ascend = redshifts.windows(2).all(|pair| pair[0] < pair[1]);
        if !(ascend && redshifts.first() >= Some(&0.0) && redshifts.last() <= Some(&FURTHEST)) {
            return Err(Error::table(TABLE, None, "its redshifts must ascend, within 0 to 1e4"));
        }
        let mut table = Table::new(energies, redshifts.len(), depths.iter().map(AsRef::as_ref))?;
        table.redshifts = redshifts.to_vec();
        if redshifts[0] > 0.0 {
            table
                .depths
                .iter_mut()
                .chain([&mut table.redshifts])
                .for_each(|row| row.insert(0, 0.0));
        }
        Ok(Self(Form::Table(Arc::new(table))))
    }

    /// From the `depths` toward one source, which are then taken for any redshift.
    ///
    /// # Errors
    /// As [`from_table`](Self::from_table).
    pub fn toward_source(energies: &[Energy], depths: &[f64]) -> Result<Self> {
        Table::new(energies, 1, depths.chunks(1)).map(|table| Self(Form::Table(Arc::new(table))))
    }

    /// From a function of the observed energy and the redshift.
    pub fn from_fn(depth: impl Fn(Energy, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self(Form::Function(Arc::new(depth)))
    }

    /// τ at the `observed` energy, for a source at `redshift`.
    ///
    /// # Errors
    /// If the energy or the redshift is negative, or above the range of a table; or if a function returns a depth that is
    /// negative or not finite.
    pub fn optical_depth(&self, observed: Energy, redshift: f64) -> Result<f64> {
        within("redshift", redshift, 0.0..=FURTHEST)?;
        let ev = within("observed photon energy [eV]", observed.in_ev(), 0.0..=f64::MAX)?;
        match &self.0 {
            Form::Table(table) => table.at(observed.0, redshift),
            Form::Function(depth) => returned(
                "the depth of the extragalactic background",
                depth(observed, redshift),
                || format!("{} eV and redshift {}", short(ev), short(redshift)),
            ),
        }
    }

    /// The [`Absorber`] for a scene at `redshift`.
    ///
    /// # Errors
    /// If the redshift is negative, or above the range of a table.
    pub fn absorber(&self, redshift: f64) -> Result<impl Absorber + use<>> {
        within("redshift", redshift, 0.0..=FURTHEST)?;
        if let Form::Table(table) = &self.0 {
            table.at(0.0, redshift)?;
        }
        Ok(FromRedshift { background: self.clone(), redshift })
    }
}

impl Table {
    /// With no redshifts yet, and so many `columns`.
    fn new<'a>(
        energies: &[Energy],
        columns: usize,
        rows: impl Iterator<Item = &'a [f64]>,
    ) -> Result<Self> {
        let depths: Vec<Vec<f64>> = rows.map(<[f64]>::to_vec).collect();
        if energies.len() < 2 || depths.len() != energies.len() {
            return Err(Error::table(
                TABLE,
                None,
                "it needs two or more energies, with a row of depths for each",
            ));
        }
        for (index, row) in depths.iter().enumerate() {
            let below = index.checked_sub(1).map_or(0.0, |below| energies[below].0);
            let problem = if !(energies[index].0 > below && energies[index].0.is_finite()) {
                "its energies must be positive and finite, and ascend".to_owned()
            } else if row.len() != columns {
                format!("it has {} depths for {columns} redshifts", row.len())
            } else if let Some(depth) = row.iter().find(|depth| !(0.0..=f64::MAX).contains(*depth))
            {
                format!("a depth must be finite and not negative, but one is {}", short(*depth))
            } else {
                continue;
            };
            return Err(Error::table(TABLE, Some(index + 1), problem));
        }
        Ok(Self {
            energies: energies.iter().map(|energy| energy.0).collect(),
            redshifts: Vec::new(),
            depths,
        })
    }

    fn at(&self, energy: f64, redshift: f64) -> Result<f64> {
        let beyond = |name: &str, value: f64, last: f64| {
            Error::parameter(name, value, format!("at most {}, where {TABLE} ends", short(last)))
        };
        if let Some(&last) =
            self.redshifts.last().filter(|&&last| redshift > last * (1.0 + ROUNDING))
        {
            return Err(beyond("redshift", redshift, last));
        }
        let (first, last) = (self.energies[0], self.energies[self.energies.len() - 1]);
        if energy > last * (1.0 + ROUNDING) {
            return Err(beyond(
                "observed photon energy [eV]",
                Energy(energy).in_ev(),
                Energy(last).in_ev(),
            ));
        }
        if energy < first * (1.0 - ROUNDING) {
            return Ok(0.0);
        }
        let in_row = |row: usize| match self.redshifts.len() {
            0 | 1 => self.depths[row][0],
            _ => linear(&self.redshifts, redshift, |z| z, |column| self.depths[row][column]),
        };
        Ok(linear(&self.energies, energy, f64::ln, in_row))
    }
}

/// The `value` at `x`, linear in the `scale` of two or more ascending `nodes`.
fn linear(nodes: &[f64], x: f64, scale: fn(f64) -> f64, value: impl Fn(usize) -> f64) -> f64 {
    let upper = nodes.partition_point(|&node| node < x).clamp(1, nodes.len() - 1);
    let [low, high] = [nodes[upper - 1], nodes[upper]].map(scale);
    let fraction = ((scale(x) - low) / (high - low)).clamp(0.0, 1.0);
    (1.0 - fraction) * value(upper - 1) + fraction * value(upper)
}

struct FromRedshift {
    background: ExtragalacticBackground,
    redshift: f64,
}

impl Absorber for FromRedshift {
    fn along<'a>(&'a self, _: EscapePath) -> Result<Opacity<'a>> {
        Ok(Box::new(|energy, _| {
            self.background.optical_depth(energy / (1.0 + self.redshift), self.redshift)
        }))
    }
}

impl fmt::Debug for ExtragalacticBackground {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Form::Table(table) => {
                write!(f, "ExtragalacticBackground({} energies)", table.energies.len())
            }
            Form::Function(_) => f.write_str("ExtragalacticBackground(a function)"),
        }
    }
}
