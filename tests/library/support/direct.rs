//! Forces by direct nested quadrature, with none of the library's tables or rules.

use std::f64::consts::PI;

use compton_rocket::constants::{SPEED_OF_LIGHT, THOMSON_CROSS_SECTION};
use compton_rocket::prelude::*;
use compton_rocket::scattering::{self, Kernels};

use super::integral;

/// The mean of `quantity(γ)` over a plasma, with `panels` between each pair of its breakpoints.
pub fn mean(plasma: &dyn LeptonDistribution, panels: u32, quantity: impl Fn(f64) -> f64) -> f64 {
    let (low, high) = plasma.gamma_range().into_inner();
    let edges: Vec<f64> =
        [low].into_iter().chain(plasma.breakpoints()).chain([high]).map(f64::acosh).collect();
    let sum = |quantity: &dyn Fn(f64) -> f64| {
        let integrand = |rapidity: f64| {
            plasma.density(rapidity.cosh()) * rapidity.sinh() * quantity(rapidity.cosh())
        };
        edges.windows(2).map(|pair| integral(integrand, pair[0], pair[1], panels)).sum::<f64>()
    };
    sum(&quantity) / sum(&|_| 1.0)
}

/// The kernels that the library's tables give for one ray of `spectrum`.
pub fn tabulated_kernels(law: impl ForceLaw, spectrum: Spectrum) -> Kernels {
    let ray = Ray::new(
        compton_rocket::nalgebra::Vector3::z(),
        Flux::cgs(1.0 / THOMSON_CROSS_SECTION),
        spectrum,
    )
    .unwrap();
    let result = SourceTerm::new(&Rays::from_iter([ray]), law)
        .unwrap()
        .four_force(FourVelocity::REST)
        .unwrap();
    Kernels::new(
        result.blob_frame_force().z * SPEED_OF_LIGHT,
        result.blob_frame_power().in_erg_per_second(),
    )
}

/// The force in dynes of the upper half of a Lyα shell on pairs with s = 2 up to γ = 1e5.
pub fn shell_force(
    radius: Length,
    luminosity: Luminosity,
    height: Length,
    velocity: Velocity,
) -> f64 {
    let (r, z, plasma) = (radius.in_cm(), height.in_cm(), super::pairs(2.0, 1e5));
    let beam = |ln_distance: f64| {
        let d = ln_distance.exp();
        let cosine = (z * z + d * d - r * r) / (2.0 * z * d);
        let shift = velocity.gamma() - velocity.gamma_beta() * cosine;
        let energy = shift * Energy::angstroms(1215.67).in_electron_rest();
        // The two-point Gauss rule across the line.
        let kernel = |side: f64| {
            mean(&plasma, 14, |gamma| {
                scattering::kernels(energy * (1.0 + side * 0.0112 / 3f64.sqrt()), gamma)
                    .unwrap()
                    .force
            })
        };
        shift
            * (velocity.gamma() * cosine - velocity.gamma_beta())
            * 0.5
            * (kernel(-1.0) + kernel(1.0))
    };
    let brightness = luminosity.in_erg_per_second() / (8.0 * PI * r * z);
    // The square crowds nodes where the beams come from straight behind.
    let (nearest, span) = ((z - r).abs().ln(), (z.hypot(r) / (z - r).abs()).ln());
    THOMSON_CROSS_SECTION / SPEED_OF_LIGHT
        * brightness
        * integral(|s| 2.0 * s * beam(nearest + s * s), 0.0, span.sqrt(), 12)
}
