//! The form in which a cell is saved.

use std::array::from_fn;

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::compact::{CELL, CompactCell};
use crate::error::{Error, Result};
use crate::force::KleinNishinaFamily;
use crate::hydro::light::{Block, Group, PackedRays, Packing, StoredShape};
use crate::hydro::limits::Limits;
use crate::numerics::octet::OCTET;

const VERSION: u32 = 1;

/// A [`CompactCell`] without its law, for `serde` to save in any format. Its form has a version, and
/// every later release will read it.
///
/// ```
/// use compton_rocket::hydro::{CellMaker, StoredCell};
/// use compton_rocket::prelude::*;
///
/// let law = KleinNishinaFamily::thermal();
/// let maker = CellMaker::builder().law(&law).tolerance(1e-2).max_gamma(2.0).max_theta(1.0).build()?;
/// let cell = maker.cell(&Background::cmb(5.0)?, Position::new(Length::ZERO, Length::ZERO, Length::ZERO))?;
/// let text = serde_json::to_string(&cell.stored()).unwrap();
///
/// let restored = serde_json::from_str::<StoredCell>(&text).unwrap().restore(&law)?;
/// assert_eq!(restored.four_force([0.5; 3], 0.1)?, cell.four_force([0.5; 3], 0.1)?);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct StoredCell {
    version: u32,
    limits: Limits,
    /// ρ − 1 and p of its hottest plasma, by which its law is known again.
    hottest: [f64; 2],
    mirror: Option<[f64; 3]>,
    groups: Vec<StoredGroup>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct StoredGroup {
    spectrum: StoredShape,
    scale: f64,
    /// The direction; the flux over the energy, in units of the scale; and the energy.
    rays: Vec<[f32; 5]>,
}

impl CompactCell {
    /// The form of this cell that can be saved.
    pub fn stored(&self) -> StoredCell {
        let group = |group: &Group| StoredGroup {
            spectrum: StoredShape::of(&group.shape),
            scale: group.scale,
            rays: (group.blocks.iter().zip(&group.weights))
                .flat_map(|(&Block { direction: [x, y, z], energy }, &weight)| {
                    (0..OCTET).map(move |lane| [x, y, z, weight, energy].map(|all| all[lane]))
                })
                .collect(),
        };
        StoredCell {
            version: VERSION,
            limits: self.limits,
            hottest: self.limits.fingerprint(&self.law),
            mirror: self.light.mirror.map(Into::into),
            groups: self.light.groups.iter().map(group).collect(),
        }
    }
}

impl StoredCell {
    /// The cell again, with the `law` that it was made for. If the format kept every bit of its
    /// numbers, it gives the very same results.
    ///
    /// # Errors
    /// If it is from a later release, was made for another family of plasmas, or is damaged.
    pub fn restore(&self, law: &KleinNishinaFamily) -> Result<CompactCell> {
        if self.version != VERSION {
            return Err(Error::parameter(
                "the stored cell's version",
                self.version.into(),
                "1; a later one needs a later release",
            ));
        }
        let limits = self.limits.checked(law, CELL)?;
        limits.recognise(law, self.hottest, CELL)?;
        let mirror = self.mirror.map(Vector3::from);
        if !mirror.is_none_or(|normal| (normal.norm() - 1.0).abs() < 1e-9) {
            return Err(damaged());
        }
        let packing = Packing { law, shapes: &[], mirror, max_gamma: limits.max_gamma };
        let groups =
            self.groups.iter().map(|group| group.restore(&packing)).collect::<Result<_>>()?;
        Ok(CompactCell { light: PackedRays { groups, mirror }, law: law.clone(), limits })
    }
}

impl StoredGroup {
    fn restore(&self, packing: &Packing) -> Result<Group> {
        let column = |rays: &[[f32; 5]], index: usize| {
            from_fn(|lane| rays.get(lane).unwrap_or(&rays[0])[index])
        };
        let block = |rays: &[[f32; 5]]| Block {
            direction: [0, 1, 2].map(|axis| column(rays, axis)),
            energy: column(rays, 4),
        };
        let weights = |rays: &[[f32; 5]]| from_fn(|lane| rays.get(lane).map_or(0.0, |ray| ray[3]));
        let group = packing.group_of(
            self.spectrum.restore(packing.law).ok_or_else(damaged)?,
            self.rays.chunks(OCTET).map(block).collect(),
            self.rays.chunks(OCTET).map(weights).collect(),
            self.scale,
        )?;
        if group.is_sound() { Ok(group) } else { Err(damaged()) }
    }
}

fn damaged() -> Error {
    Error::undefined("the stored cell is damaged; make it again")
}
