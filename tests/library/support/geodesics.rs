//! Orbits and rays in Kerr space, by their textbook equations.

use std::f64::consts::FRAC_PI_2;

use compton_rocket::nalgebra::Vector4;

/// Ω, uᵗ, E and L of the circular orbit at `r`.
pub fn orbit(a: f64, r: f64) -> [f64; 4] {
    let (x, norm) = (r.sqrt(), r.powf(0.75) * (r.powf(1.5) - 3.0 * r.sqrt() + 2.0 * a).sqrt());
    [
        1.0 / (x * r + a),
        (x * r + a) / norm,
        (x * r - 2.0 * x + a) / norm,
        (r * r - 2.0 * a * x + a * a) / norm,
    ]
}

/// The radius at which a photon left the disc, if it reaches the axis at `z` at the angle `psi`; its
/// shift g; and its limb cosine. The geodesic is integrated in r and θ, in Mino time. One that comes from
/// the horizon or from afar ends there.
pub fn geodesic(a: f64, z: f64, psi: f64) -> [f64; 3] {
    let delta = |r: f64| r * r - 2.0 * r + a * a;
    let q = (z * z + a * a) * psi.sin() / delta(z).sqrt();
    // r″ = R′/2 and θ″ = Θ′/2, with R = (r² + a²)² − Δq² and Θ = q² − a² sin²θ.
    let rate = |s: Vector4<f64>| {
        Vector4::new(
            s[1],
            2.0 * s[0] * (s[0] * s[0] + a * a) - (s[0] - 1.0) * q * q,
            s[3],
            -0.5 * a * a * (2.0 * s[2]).sin(),
        )
    };
    let mut state = Vector4::new(z, -(z * z + a * a) * psi.cos(), 0.0, q);
    while state[2] < FRAC_PI_2 - 1e-14 {
        if !(1.0 + (1.0 - a * a).sqrt()..1e12).contains(&state[0]) {
            return [state[0], 0.0, 0.0];
        }
        let step = (2e-3 / (state[0] + q)).min((FRAC_PI_2 - state[2]) / state[3]);
        let first = rate(state);
        let second = rate(state + first * 0.5 * step);
        let third = rate(state + second * 0.5 * step);
        state += (first + 2.0 * (second + third) + rate(state + third * step)) * step / 6.0;
    }
    let (r, lapse) = (state[0], (delta(z) / (z * z + a * a)).sqrt());
    [r, 1.0 / (orbit(a, r)[1] * lapse), state[3] / (r * orbit(a, r)[1])]
}
