//! The public face of a family's force law.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::{Arc, LazyLock, OnceLock};

use super::own_light::OwnLightRule;
use super::panels::{Internal, Member, Panel, Panels};
use super::spline::{Blend, SplineTable};
use super::table::FamilyTable;
use crate::error::{Error, Result, within};
use crate::force::tables::PerShape;
use crate::plasma::{LeptonDistribution, Leptons, MaxwellJuttner, SampledPlasma};
use crate::radiation::SpectralShape;
use crate::stop;
use crate::synchrotron::Sphere;

const THERMAL: RangeInclusive<f64> = 1e-8..=1e8;
const PARAMETERS: RangeInclusive<f64> = 1e-30..=1e30;
/// An energy or a parameter that was meant to be an end of the range may miss it by this fraction.
const ROUNDING: f64 = 1e-9;

/// The exact Klein-Nishina law for a family of plasmas with one parameter, such as the temperature.
///
/// It gives the kernels of [`KleinNishina`](crate::force::KleinNishina), Compton heating included,
/// and the equation of state, at any value of the parameter. Use it where the plasma changes: in
/// a [hydro code](crate::hydro), or in an [`EvolvingRocket`](crate::motion::EvolvingRocket).
///
/// Its tables take a few MB for each spectral shape. They are built on first use, and shared by its
/// clones and by all threads.
///
/// ```
/// use compton_rocket::prelude::*;
///
/// let thermal = KleinNishinaFamily::thermal();
/// assert!((thermal.pressure(0.5)? - 0.5).abs() < 1e-9);
/// assert!((thermal.parameter_for(thermal.kinetic_energy(0.5)?)? - 0.5).abs() < 1e-9);
///
/// // A power law whose highest Lorentz factor is the parameter.
/// let power_laws = KleinNishinaFamily::new(2.0..=1e3, |gamma_max| PowerLaw::new(0.0, 1.0..=gamma_max))?;
/// assert!((power_laws.mean_gamma(99.0)? - 50.0).abs() < 1e-6);
/// # Ok::<(), compton_rocket::Error>(())
/// ```
#[derive(Clone)]
pub struct KleinNishinaFamily(Arc<Shared>);

struct Shared {
    is_thermal: bool,
    parameters: RangeInclusive<f64>,
    panels: Panels,
    exact: PerShape<Arc<FamilyTable>>,
    splines: PerShape<Arc<SplineTable>>,
    /// One for each panel, made on first use.
    own_light: Vec<OnceLock<Result<OwnLightRule>>>,
}

impl KleinNishinaFamily {
    /// Maxwell-Jüttner plasmas, whose parameter θ = kT/mₑc² is from 1e-8 to 1e8. The first call in
    /// a process takes some tens of milliseconds, and all later ones share its tables.
    pub fn thermal() -> Self {
        Self::shared_thermal().clone()
    }

    /// The same without a clone, whose count of references threads would contend for.
    pub(crate) fn shared_thermal() -> &'static Self {
        static LAW: LazyLock<KleinNishinaFamily> = LazyLock::new(|| {
            stop::unwatched(|| {
                // The force needs no density, and fewer samples than a distribution would get.
                KleinNishinaFamily::sample(true, THERMAL, |theta| {
                    Ok(Arc::new(SampledPlasma {
                        leptons: Leptons::thermal(theta),
                        density: Default::default(),
                    }))
                })
            })
            .expect("the thermal family has no input, and a test builds it")
        });
        &LAW
    }

    /// The plasmas `plasma(parameter)`. Their mean energy must rise with the parameter, and they must
    /// change with it continuously. The function is called some ten times for each e-fold of the
    /// range, here and never later.
    ///
    /// # Errors
    /// If the range is empty or not within 1e-30 to 1e30, if the mean energy does not rise, if the
    /// family jumps, or if a plasma is refused as by [`PlasmaMoments::of`](crate::plasma::PlasmaMoments::of).
    /// Those of `plasma` are passed on.
    pub fn new<D: LeptonDistribution>(
        parameters: RangeInclusive<f64>,
        plasma: impl Fn(f64) -> Result<D>,
    ) -> Result<Self> {
        let low = within("lowest plasma parameter", *parameters.start(), PARAMETERS)?;
        let high = within("highest plasma parameter", *parameters.end(), PARAMETERS)?;
        if high < low * (1.0 + 1e-3) {
            return Err(Error::parameter(
                "highest plasma parameter",
                high,
                "at least 0.1% above the lowest",
            ));
        }
        Self::sample(false, parameters, |parameter| SampledPlasma::new(&plasma(parameter)?, None))
    }

    fn sample(
        is_thermal: bool,
        parameters: RangeInclusive<f64>,
        plasma: impl Fn(f64) -> Result<Arc<SampledPlasma>>,
    ) -> Result<Self> {
        let (low, high) = parameters.clone().into_inner();
        let panels = Panels::new(low.ln(), high.ln(), |s| plasma(s.exp().clamp(low, high)))?;
        let (exact, splines) = (PerShape::new(), PerShape::new());
        let own_light = panels.0.iter().map(|_| OnceLock::new()).collect();
        Ok(Self(Arc::new(Shared { is_thermal, parameters, panels, exact, splines, own_light })))
    }

    /// The range of the parameter.
    pub fn parameters(&self) -> RangeInclusive<f64> {
        self.0.parameters.clone()
    }

    /// ρ = ⟨γ⟩: the energy per lepton, in mₑc².
    ///
    /// # Errors
    /// If the parameter is out of range.
    pub fn mean_gamma(&self, parameter: f64) -> Result<f64> {
        Ok(1.0 + self.kinetic_energy(parameter)?)
    }

    /// ρ − 1, which keeps its digits in a cool plasma.
    ///
    /// # Errors
    /// If the parameter is out of range.
    pub fn kinetic_energy(&self, parameter: f64) -> Result<f64> {
        Ok(self.internal(&self.member(self.logarithm(parameter)?)).kinetic.max(0.0))
    }

    /// p = ⟨γβ²⟩/3: the pressure over the lepton density, in mₑc². It is θ for a thermal plasma.
    ///
    /// # Errors
    /// If the parameter is out of range.
    pub fn pressure(&self, parameter: f64) -> Result<f64> {
        Ok(self.internal(&self.member(self.logarithm(parameter)?)).pressure.max(0.0))
    }

    /// The parameter of the plasma that has this `kinetic_energy`, ρ − 1.
    ///
    /// # Errors
    /// If no plasma of the family has it.
    pub fn parameter_for(&self, kinetic_energy: f64) -> Result<f64> {
        let (low, high) = self.parameters().into_inner();
        let [least, most] = [low, high].map(|end| self.internal(&self.member(end.ln())).kinetic);
        if !(least * (1.0 - ROUNDING)..=most * (1.0 + ROUNDING)).contains(&kinetic_energy) {
            within("kinetic energy per lepton [mₑc²]", kinetic_energy, least..=most)?;
        }
        Ok(self.nearest_logarithm(kinetic_energy).exp().clamp(low, high))
    }

    /// What the parameter is called in a message.
    pub(crate) fn name(&self) -> &'static str {
        if self.0.is_thermal { "theta" } else { "plasma parameter" }
    }

    /// s, the logarithm of a `parameter` that is in range.
    #[inline]
    pub(crate) fn logarithm(&self, parameter: f64) -> Result<f64> {
        within(self.name(), parameter, self.parameters()).map(f64::ln)
    }

    /// The s in range whose ρ − 1 is nearest to `kinetic`.
    pub(crate) fn nearest_logarithm(&self, kinetic: f64) -> f64 {
        self.0.panels.solve(kinetic)
    }

    /// The s in range whose p is nearest to `pressure`.
    pub(crate) fn logarithm_for_pressure(&self, pressure: f64) -> f64 {
        self.0.panels.solve_pressure(pressure)
    }

    #[inline]
    pub(crate) fn is_thermal(&self) -> bool {
        self.0.is_thermal
    }

    /// The plasma of this `parameter`, as rows of a [`SplineTable`].
    ///
    /// Above the range it is the last plasma. Below the range it is the first, but the kernels of a thermal
    /// plasma are linear in θ there, and are followed down to θ = 0.
    #[inline(always)]
    pub(crate) fn blend(&self, parameter: f64) -> Blend {
        let (low, high) = (*self.0.parameters.start(), *self.0.parameters.end());
        let nearest = parameter.clamp(low, high);
        let blend = Blend::new(&self.0.panels, nearest);
        match parameter < low && self.is_thermal() {
            true => blend.extrapolated(parameter - low),
            false => blend,
        }
    }

    #[inline]
    pub(crate) fn member(&self, s: f64) -> Member {
        self.0.panels.member(s)
    }

    #[inline]
    pub(crate) fn internal(&self, member: &Member) -> Internal {
        self.0.panels.internal(member)
    }

    /// The synchrotron and the self-Compton loss of a lepton of the plasma at `s` in a `sphere`, in erg/s.
    pub(crate) fn own_light_losses(&self, s: f64, sphere: &Sphere) -> Result<[f64; 2]> {
        let member = self.member(s);
        let panel = &self.0.panels.0[member.panel];
        let rule = self.0.own_light[member.panel]
            .get_or_init(|| stop::unwatched(|| self.own_light_rule(panel)));
        let momentum_squared = self.internal(&member).momentum_squared;
        Ok(rule.as_ref().map_err(Clone::clone)?.losses(panel, &member, momentum_squared, sphere))
    }

    fn own_light_rule(&self, panel: &Panel) -> Result<OwnLightRule> {
        if !self.is_thermal() {
            return Ok(OwnLightRule::new(&panel.plasmas));
        }
        let thermal = |s: f64| SampledPlasma::new(&MaxwellJuttner::new(s.exp())?, None);
        let plasmas = Panel::places(panel.low, panel.high).into_iter().map(thermal);
        Ok(OwnLightRule::new(&plasmas.collect::<Result<Vec<_>>>()?))
    }

    pub(super) fn exact_table(&self, shape: &SpectralShape) -> Arc<FamilyTable> {
        self.0.exact.get(shape, || Arc::new(FamilyTable::new(&self.0.panels, shape)))
    }

    /// The user's shape with these lattice `weights`: one that has a table already, if there is any.
    pub(crate) fn shape_with(&self, weights: crate::numerics::lattice::Series) -> SpectralShape {
        let known = self.0.splines.find(&weights);
        SpectralShape::Custom(
            known.unwrap_or_else(|| Arc::new(crate::radiation::Profile::from_weights(weights))),
        )
    }

    pub(crate) fn spline_table(&self, shape: &SpectralShape) -> Arc<SplineTable> {
        self.0.splines.get(shape, || Arc::new(SplineTable::new(&self.0.panels, shape)))
    }
}

impl fmt::Debug for KleinNishinaFamily {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "KleinNishinaFamily({} in {:?})", self.name(), self.0.parameters)
    }
}
