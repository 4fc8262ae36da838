//! A distribution reduced to weighted samples, and its moments.

use super::distribution::{LeptonDistribution, Sealed, checked_range};
use crate::error::{Error, Result, finite, representable, returned, short};
use crate::lorentz::Velocity;
use crate::numerics::edges::Edges;
use crate::numerics::lattice::STEP;
use crate::numerics::ln_ratio;
use crate::numerics::piecewise::Piecewise;
use crate::numerics::refine::{Plan, SINGLE_PRECISION, Subinterval, refine};

const DENSITY: &str = "the lepton density";
/// The relative error to which a distribution is sampled: well below that of the tables made from it.
const SAMPLING_TOLERANCE: f64 = 1e-10;
/// A power law hides nothing between samples, and the error of its integrals is about the square of that of its
/// interpolation. So these are enough for it: the widest panel in rapidity, and that second error.
const POWER_LAW_PANEL: f64 = 1.0;
const POWER_LAW_TOLERANCE: f64 = 1e-6;
/// The sampling tolerance is a fraction of all the leptons, but a spectrum may come from a faint tail of them alone. So the density
/// of a narrow distribution gets at least this many cells, which follow a thermal tail to its end.
const LEAST_CELLS: f64 = 24.0;
/// That takes this many halvings of the usual cell for the coolest thermal plasma.
const MOST_NARROWINGS: f64 = 14.0;
/// A range narrower than this in ln γ is one energy.
const NARROWEST: f64 = 1e-11;
/// The fraction of the leptons that may lie between γ = 1 and the next `f64`, where none can be sampled.
const UNSAMPLED_FRACTION: f64 = 2e-8;

/// A fraction of the plasma, all at one speed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lepton {
    pub rapidity: f64,
    pub gamma: f64,
    pub gamma_beta: f64,
    pub share: f64,
}

/// A quadrature over the distribution, ascending in γ. The fractions sum to one.
#[derive(Debug, Clone)]
pub(crate) struct Leptons(pub Vec<Lepton>);

impl Leptons {
    /// Samples `distribution`. No panel straddles a lattice cell in rapidity.
    pub fn sample(distribution: &(impl LeptonDistribution + ?Sized)) -> Result<Self> {
        Self::sample_into(distribution, None, (STEP, SAMPLING_TOLERANCE), None)
    }

    /// The fewest samples that give the mean of a kernel that is analytic in the rapidity, as the exact ones are.
    pub fn for_smooth_kernels(distribution: &(impl LeptonDistribution + ?Sized)) -> Result<Self> {
        match distribution.as_power_law(Sealed) {
            Some(_) => {
                Self::sample_into(distribution, None, (POWER_LAW_PANEL, POWER_LAW_TOLERANCE), None)
            }
            None => Self::sample(distribution),
        }
    }

    /// As [`sample`](Self::sample), but no panel straddles `split` either. With the samples comes dn/dγ as a function
    /// of rapidity, normalised to one lepton, which is empty if all have one energy.
    pub(super) fn with_density(
        distribution: &(impl LeptonDistribution + ?Sized),
        split: Option<f64>,
    ) -> Result<(Self, Piecewise)> {
        let mut density = Piecewise::default();
        let plan = (STEP, SAMPLING_TOLERANCE);
        Ok((Self::sample_into(distribution, split, plan, Some(&mut density))?, density))
    }

    fn sample_into(
        distribution: &(impl LeptonDistribution + ?Sized),
        split: Option<f64>,
        (cell, tolerance): (f64, f64),
        mut densities: Option<&mut Piecewise>,
    ) -> Result<Self> {
        let (lowest, highest) = checked_range(distribution.gamma_range())?.into_inner();
        let span = ln_ratio(highest, lowest);
        if span < NARROWEST {
            let speed = Velocity::from_gamma(0.5 * (lowest + highest))?;
            let (gamma, gamma_beta) = (speed.gamma(), speed.gamma_beta());
            return Ok(Self(vec![Lepton {
                rapidity: speed.rapidity(),
                gamma,
                gamma_beta,
                share: 1.0,
            }]));
        }
        let breakpoints = distribution.breakpoints();
        for &gamma in &breakpoints {
            finite("a breakpoint of the lepton density", gamma)?;
        }
        let edges = Edges::new(lowest, highest, breakpoints.into_iter().chain(split));
        let rapidities: Vec<f64> =
            edges.0.iter().map(|g| Velocity::from_kinetic(g - 1.0).rapidity()).collect();
        let plan = Plan {
            edges: &rapidities,
            cell: if densities.is_some() { narrowed(cell, &rapidities) } else { cell },
            // Rounding of γ is noise in a narrow distribution, whose shape then hardly matters.
            tolerance: tolerance + 1e-13 / span,
            noise: SINGLE_PRECISION,
            // The Thomson force weighs a lepton by γ².
            slope: 2.0,
        };
        let density = |gamma: f64| {
            let density = returned(DENSITY, distribution.density(gamma), || {
                format!("gamma = {}", short(gamma))
            })?;
            Ok((density * gamma, density))
        };
        let sample = |rapidity: f64, segment: usize| {
            let growth = if rapidity < 0.5 { rapidity.exp_m1() } else { rapidity.exp() - 1.0 };
            let kinetic = 0.5 * growth * growth / (1.0 + growth);
            let (gamma, gamma_beta) = (edges.inside(segment, 1.0 + kinetic), growth - kinetic);
            let (_, density) =
                density(gamma).or_else(|error| edges.excuse(gamma, error, density))?;
            let share = representable("the lepton density times gamma", density * gamma_beta)?;
            Ok(((Lepton { rapidity, gamma, gamma_beta, share }, density), [share]))
        };
        let mut leptons = Vec::with_capacity(1024 + 5 * rapidities.len());
        let keep =
            |part: Subinterval<(Lepton, f64)>| {
                let filled = part.nodes.iter().filter(|node| node.sample.0.share > 0.0);
                leptons.extend(filled.map(|node| Lepton {
                    share: node.weight * node.sample.0.share,
                    ..node.sample.0
                }));
                densities.iter_mut().for_each(|densities| densities.push(&part, |sample| sample.1));
            };
        refine(&plan, sample, keep, |rapidity| {
            Error::accuracy(format!(
                "{DENSITY} is noisy or singular near gamma = {}",
                short(rapidity.cosh())
            ))
        })?;

        let total = representable(
            "the number of leptons",
            leptons.iter().map(|lepton| lepton.share).sum(),
        )?;
        if total < 1e-270 {
            let at = format!("every gamma sampled from {} to {}", short(lowest), short(highest));
            return Err(Error::function(
                DENSITY,
                at,
                0.0,
                "above zero somewhere; declare a narrow peak as a breakpoint",
            ));
        }
        // Leptons between γ = 1 and the next f64 cannot be sampled, so they must be few.
        if lowest == 1.0
            && distribution.density(lowest.next_up()) * f64::EPSILON
                > (UNSAMPLED_FRACTION + plan.tolerance) * total
        {
            return Err(Error::accuracy(format!(
                "{DENSITY} is too singular at gamma = 1; start its range a little above"
            )));
        }
        leptons.iter_mut().for_each(|lepton| lepton.share /= total);
        if let Some(densities) = densities {
            *densities = std::mem::take(densities).scaled(1.0 / total);
        }
        Ok(Self(leptons))
    }

    /// A Maxwell-Jüttner plasma, by the trapezoidal rule in ln(γ − 1), which is exact to rounding here.
    /// Unlike a density in γ, it keeps its digits however small `theta` is.
    pub fn thermal(theta: f64) -> Self {
        let lepton = |step: i32| {
            let over_theta = (0.25 * f64::from(step)).exp();
            let speed = Velocity::from_kinetic(theta * over_theta);
            let (gamma, gamma_beta) = (speed.gamma(), speed.gamma_beta());
            let share = gamma * gamma_beta * over_theta * (-over_theta).exp();
            Lepton { rapidity: speed.rapidity(), gamma, gamma_beta, share }
        };
        // Less than 1e-12 of any mean lies outside.
        let mut leptons: Vec<Lepton> = (-76..=16).map(lepton).collect();
        let total: f64 = leptons.iter().map(|lepton| lepton.share).sum();
        leptons.iter_mut().for_each(|lepton| lepton.share /= total);
        Self(leptons)
    }

    /// ⟨γ⟩ − 1.
    pub fn kinetic(&self) -> f64 {
        self.0
            .iter()
            .map(|lepton| lepton.share * lepton.gamma_beta.powi(2) / (lepton.gamma + 1.0))
            .sum()
    }

    pub fn moments(&self) -> PlasmaMoments {
        let mut moments =
            PlasmaMoments { mean_gamma: 0.0, mean_momentum_squared: 0.0, pressure: 0.0 };
        for lepton in &self.0 {
            let momentum_squared = lepton.share * lepton.gamma_beta * lepton.gamma_beta;
            moments.mean_gamma += lepton.share * lepton.gamma;
            moments.mean_momentum_squared += momentum_squared;
            moments.pressure += momentum_squared / (3.0 * lepton.gamma);
        }
        moments
    }
}

/// A `cell`, halved until a distribution with these `edges` in rapidity spans [`LEAST_CELLS`] of them.
fn narrowed(cell: f64, edges: &[f64]) -> f64 {
    let halvings = (LEAST_CELLS * cell / (edges[edges.len() - 1] - edges[0])).log2().ceil();
    cell / halvings.clamp(0.0, MOST_NARROWINGS).exp2()
}

/// The means over a lepton distribution that set its inertia and its Thomson force.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlasmaMoments {
    mean_gamma: f64,
    mean_momentum_squared: f64,
    pressure: f64,
}

impl PlasmaMoments {
    /// The moments of `distribution`, to 1e-9.
    ///
    /// # Errors
    /// If its range is not within 1 to 1e12, or its density is negative, not finite, zero
    /// throughout, or too rough to integrate.
    pub fn of(distribution: &(impl LeptonDistribution + ?Sized)) -> Result<Self> {
        Ok(Leptons::for_smooth_kernels(distribution)?.moments())
    }

    /// ⟨γ⟩: the energy per lepton, in mₑc².
    pub fn mean_gamma(&self) -> f64 {
        self.mean_gamma
    }

    /// ⟨γ²⟩.
    pub fn mean_gamma_squared(&self) -> f64 {
        1.0 + self.mean_momentum_squared
    }

    /// ⟨γ²β²⟩.
    pub fn mean_momentum_squared(&self) -> f64 {
        self.mean_momentum_squared
    }

    /// ⟨γβ²⟩/3: the pressure over the lepton density, in mₑc².
    pub fn pressure(&self) -> f64 {
        self.pressure
    }
}
