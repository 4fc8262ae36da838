//! The scattering of light whose spectra are as smooth as a blackbody.
//!
//! Folded with such a spectrum, the redistribution function is smooth in the scattering angle too, whatever
//! edges the plasma has. So it is interpolated between a few angles. All cones and azimuths then merge
//! into one spectrum for each of those angles, which serves every photon energy. The range of angles is
//! halved wherever the interpolation is not good enough for that energy.
//!
//! Where x is far above x₀, the function depends on little but y = x₀n. The light is then merged into one
//! spectrum in y, which is scattered at its own mean x₀. That is exact to the first order in x₀/x, and is
//! kept if the second is within the tolerance.

use std::array::from_fn;
use std::cell::OnceCell;
use std::ops::Range;
use std::sync::LazyLock;

use super::accuracy::Accuracy;
use super::blends::{Blend, Ingredient};
use super::far;
use super::leptons::Scatterers;
use super::photons::{self, half_sinh};
use super::shapes::{Samples, lattice_step};
use super::sight::Boosted;
use crate::error::{Error, Result};
use crate::numerics::adaptive::{Goal, NODES, RULE, Values};
use crate::numerics::polynomial::Lagrange;

/// Recoil makes hard light change fast with the angle: by about an e-fold of energy, for each unit of this
/// number times its energy scale times n. Above the hardest scale, in mₑc², that would need too many rays.
pub(super) const RECOIL: f64 = 5.0;
pub(super) const HARDEST: f64 = 0.7;
/// That is tried if x is this many times the hardest energy scale, so that the series holds in a Wien tail too.
const FAR_ABOVE: f64 = 600.0;
/// Each Klein-Nishina cut-off or Wien tail takes a few halvings.
const MOST_BANDS: usize = 400;
/// Toward n = 0 the light goes as a fractional power, whose later coefficients fall no faster than this.
const SLOWEST_FALL: f64 = 0.2;
/// Light that crowds there feels the coefficients' full size, several times over.
const CROWDING: f64 = 5.0;
/// A band is at least this share of its place wide, even if all its light has one angle.
const NARROWEST: f64 = 1e-6;
/// Rays with a smaller y than this share of the largest scatter nothing to a far higher energy.
const LEAST_PRODUCT: f64 = 1e-20;

/// Gauss nodes, spread to reach the ends of a band, where much of its light may lie.
static BASIS: LazyLock<Lagrange<NODES>> = LazyLock::new(|| {
    Lagrange::new(RULE.nodes.map(|node| (node - RULE.nodes[0]) / (1.0 - 2.0 * RULE.nodes[0])))
});

/// A cone's shape and energy scale, and which of the rays are its azimuths.
struct Entry<'a> {
    shape: &'a Samples,
    energy: f64,
    rays: Range<usize>,
}

/// The smooth light of one source, at one blob.
pub(super) struct Continuum<'a> {
    entries: Vec<Entry<'a>>,
    /// √n, and the weight. In that variable a power law of index s scatters as about its (s + 1)th power.
    rays: Vec<(f64, f64)>,
    step: f64,
    root: Band,
    /// The x above which the light is merged in y, and that light weighted by n², n and 1.
    far_above: f64,
    merged: OnceCell<Option<Blend>>,
}

/// A range of √n, and its light, shared out among its nodes.
struct Band {
    low: f64,
    high: f64,
    /// With it, the share that crowds between the first two nodes, if the band reaches toward n = 0.
    light: OnceCell<Option<(Blend, f64)>>,
    halves: OnceCell<Box<[Band; 2]>>,
}

impl Band {
    fn new(low: f64, high: f64) -> Self {
        Self { low, high, light: OnceCell::new(), halves: OnceCell::new() }
    }

    fn halves(&self) -> &[Band; 2] {
        let middle = 0.5 * (self.low + self.high);
        self.halves
            .get_or_init(|| Box::new([Self::new(self.low, middle), Self::new(middle, self.high)]))
    }
}

impl<'a> Continuum<'a> {
    pub fn new(cones: &[(&'a Samples, Boosted)], accuracy: Accuracy) -> Self {
        let (mut entries, mut rays) = (Vec::new(), Vec::new());
        for &(shape, cone) in cones {
            let (first, rule) = (
                rays.len(),
                cone.angles.rule(accuracy, 0.0, RECOIL * cone.energy * shape.hardness),
            );
            rays.extend(
                rule.iter()
                    .map(|&(azimuth, share)| (cone.angles.at(azimuth).sqrt(), share * cone.weight)),
            );
            entries.push(Entry { shape, energy: cone.energy, rays: first..rays.len() });
        }
        let (low, high) = rays.iter().fold((f64::MAX, f64::MIN_POSITIVE), |(low, high), ray| {
            (ray.0.min(low), ray.0.max(high))
        });
        let hardest =
            entries.iter().map(|entry| entry.energy * entry.shape.hardness).fold(0.0, f64::max);
        Self {
            entries,
            rays,
            step: lattice_step(accuracy),
            root: Band::new(low.min(high * (1.0 - NARROWEST)), high.next_up()),
            far_above: FAR_ABOVE * hardest,
            merged: OnceCell::new(),
        }
    }

    /// The sum over the light of the [integral over photons](photons::integral), at the blob-frame energy `x`.
    pub fn scattered(&self, plasma: &Scatterers, x: f64, goal: Goal) -> Result<f64> {
        if x > self.far_above {
            let Some(light) = self.merged.get_or_init(|| self.merge()) else { return Ok(0.0) };
            let [sum, error] = far::integral(plasma, x, light, goal)?;
            if error <= goal.allowed(sum) {
                return Ok(sum.max(0.0));
            }
        }
        let mut done = vec![(&self.root, self.measure(&self.root, plasma, x, goal)?)];
        while done.len() < MOST_BANDS {
            let [sum, errors] = done
                .iter()
                .fold([0.0; 2], |[sum, errors], (_, [value, error])| [sum + value, errors + error]);
            if errors <= goal.allowed(sum) {
                return Ok(sum.max(0.0));
            }
            let worst =
                (0..done.len()).max_by(|&a, &b| done[a].1[1].total_cmp(&done[b].1[1])).unwrap_or(0);
            let (band, [value, error]) = done.swap_remove(worst);
            // What is surely there already sets how well the halves are needed.
            let goal = Goal {
                absolute: goal.allowed((sum - errors).max(sum - value - (errors - error)).max(0.0)),
                ..goal
            };
            for half in band.halves() {
                done.push((half, self.measure(half, plasma, x, goal)?));
            }
        }
        Err(Error::accuracy(
            "the scattered light changes too fast with the angle; loosen the tolerance",
        ))
    }

    /// What a band scatters, and the error of that. The error is that of interpolating what all its light
    /// would give at each node.
    fn measure(&self, band: &Band, plasma: &Scatterers, x: f64, goal: Goal) -> Result<[f64; 2]> {
        let Some((light, crowded)) = band.light.get_or_init(|| self.share_out(band)) else {
            return Ok([0.0; 2]);
        };
        let ln_x = x.ln();
        let knots: Vec<f64> = light.knots.iter().map(|knot| half_sinh(ln_x - knot)).collect();
        let (mut sum, mut wholes, mut goal) = (0.0, Values::default(), goal.inner(1.0));
        for node in (0..NODES).rev() {
            let n = (band.low + (band.high - band.low) * BASIS.nodes[node]).powi(2);
            let [whole, share] = photons::integral(plasma, (x, n), &knots, goal, |ln_ratio| {
                light.at(ln_x - ln_ratio, node)
            })?;
            (sum, wholes[node]) = (sum + share, whole);
            goal.absolute = goal.allowed(0.1 * whole);
        }
        let (tail, fall) = RULE.tail(&wholes);
        Ok([sum, tail * (fall.max(SLOWEST_FALL) + CROWDING * crowded)])
    }

    fn share_out(&self, band: &Band) -> Option<(Blend, f64)> {
        let second = band.low + (band.high - band.low) * BASIS.nodes[1];
        let below = |high: f64| {
            self.rays
                .iter()
                .filter(|ray| (band.low..high).contains(&ray.0))
                .map(|ray| ray.1)
                .sum::<f64>()
        };
        let crowded =
            if band.high > 3.0 * band.low { below(second) / below(band.high) } else { 0.0 };
        let ingredient = |entry: &Entry<'a>| {
            let inside = self.rays[entry.rays.clone()]
                .iter()
                .filter(|ray| (band.low..band.high).contains(&ray.0));
            let shares = inside.map(|&(place, weight)| {
                BASIS
                    .weights((place - band.low) / (band.high - band.low))
                    .map(|share| share * weight)
            });
            Some((
                entry.shape,
                entry.energy.ln(),
                shares.reduce(|sums, shares| from_fn(|node| sums[node] + shares[node]))?,
            ))
        };
        let ingredients: Vec<Ingredient> = self.entries.iter().filter_map(ingredient).collect();
        Some((Blend::new(&ingredients, self.step, |shares| shares.iter().sum())?, crowded))
    }

    fn merge(&self) -> Option<Blend> {
        let rays = || {
            self.entries.iter().flat_map(|entry| {
                self.rays[entry.rays.clone()]
                    .iter()
                    .map(move |&(place, weight)| (entry, place * place, weight))
            })
        };
        let least =
            LEAST_PRODUCT * rays().map(|(entry, n, _)| entry.energy * n).fold(0.0, f64::max);
        let ingredient = |(entry, n, weight): (&Entry<'a>, f64, f64)| -> Ingredient {
            (
                entry.shape,
                (entry.energy * n).ln(),
                from_fn(|channel| {
                    [weight * n * n, weight * n, weight].get(channel).copied().unwrap_or(0.0)
                }),
            )
        };
        Blend::new(
            &rays()
                .filter(|(entry, n, _)| entry.energy * n > least)
                .map(ingredient)
                .collect::<Vec<_>>(),
            self.step,
            |weights| weights[0],
        )
    }
}
