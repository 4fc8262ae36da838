//! A model's forces and flight by plain quadrature. Of the library it takes only the kernels of one lepton, the
//! plasma's density and the disc's temperature: no table, ring, beam or integrator.

use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use compton_rocket::constants::*;
use compton_rocket::prelude::*;
use compton_rocket::scattering::kernels;
use serde_json::Value;

use crate::support::direct::mean;
use crate::support::geodesics::geodesic;
use crate::support::model::Model;
use crate::support::{nodes, number};

/// G and W against ln ε, interpolated between Chebyshev points as they are asked for.
#[derive(Default)]
struct Remembered(RefCell<HashMap<i32, [[f64; 2]; 16]>>);

impl Remembered {
    fn at(&self, ln_energy: f64, exact: impl Fn(f64) -> [f64; 2]) -> [f64; 2] {
        let (panel, angle) = ((0.5 * ln_energy).floor(), |k: usize| PI * (k as f64 + 0.5) / 16.0);
        let mut known = self.0.borrow_mut();
        let sample = || std::array::from_fn(|k| exact(2.0 * panel + 1.0 + angle(k).cos()));
        let mut sums = [0.0; 3];
        for (k, [force, power]) in
            known.entry(panel as i32).or_insert_with(sample).iter().enumerate()
        {
            let (sin, cos) = angle(k).sin_cos();
            let weight = [sin, -sin][k % 2] / (ln_energy - 2.0 * panel - 1.0 - cos + 1e-200);
            sums = [sums[0] + weight * force, sums[1] + weight * power, sums[2] + weight];
        }
        [sums[0] / sums[2], sums[1] / sums[2]]
    }
}

#[derive(Clone, Copy)]
enum Shape {
    Single,
    Line,
    Planck,
}

/// 1 − μ, I dΩ, and the energy scale in mₑc².
type Beam = (f64, f64, f64, Shape);

/// The share of a blackbody's power per unit ln x.
pub fn planck(x: f64) -> f64 {
    15.0 / PI.powi(4) * x.powi(4) / x.exp_m1()
}

/// Nodes from 0 to `span` that crowd toward zero.
pub fn graded(span: f64, panels: u32) -> impl Iterator<Item = (f64, f64)> {
    nodes(0.0, 1.0, panels)
        .map(move |(s, weight)| (span * s.powi(4), 4.0 * span * s.powi(3) * weight))
}

pub struct Independent<'a> {
    row: &'a Value,
    model: Model<'a>,
    plasma: Box<dyn LeptonDistribution>,
    count: f64,
    single: Remembered,
    thermal: Remembered,
}

impl<'a> Independent<'a> {
    /// The model may have no rings, and no hot zone in its disc.
    pub fn new(row: &'a Value) -> Self {
        let model = Model::new(row);
        let (plasma, single, thermal) =
            (model.plasma().unwrap(), Default::default(), Default::default());
        let (low, high) = plasma.gamma_range().into_inner();
        Self { row, model, plasma, count: 12.0 + 3.0 * (high / low).ln(), single, thermal }
    }

    fn mean(&self, quantity: impl Fn(f64) -> f64) -> f64 {
        match self.plasma.gamma_range().into_inner() {
            (low, high) if low == high => quantity(low),
            _ => mean(&*self.plasma, self.count as u32, quantity),
        }
    }

    fn kernels(&self, energy: f64, shape: Shape) -> [f64; 2] {
        let single = |ln_energy: f64| {
            self.single.at(ln_energy, |ln_energy| {
                let energy =
                    if self.row["flight"]["force"] == "thomson" { 0.0 } else { ln_energy.exp() };
                let of = |gamma: f64| kernels(energy, gamma).unwrap();
                [self.mean(|gamma| of(gamma).force), self.mean(|gamma| of(gamma).power)]
            })
        };
        let add = |sums: [f64; 2], (ln_energy, weight): (f64, f64)| {
            let found = single(ln_energy);
            [0, 1].map(|k| sums[k] + weight * found[k])
        };
        match shape {
            Shape::Single => single(energy.ln()),
            Shape::Line => nodes(0.9888, 1.0112, 1)
                .map(|(x, weight)| ((energy * x).ln(), weight / 0.0224))
                .fold([0.0; 2], add),
            Shape::Planck => self.thermal.at(energy.ln(), |ln_energy| {
                let shares = nodes(-21.0, 4.0, 100)
                    .map(|(t, weight)| (ln_energy + t, weight * planck(t.exp())));
                shares.fold([0.0; 2], add)
            }),
        }
    }

    /// The force in dynes and the power in erg/s at `z` in cm, each with the sum of its beams' sizes.
    pub fn force_and_power(&self, z: f64, gamma: f64) -> [[f64; 2]; 2] {
        let momentum = (gamma * gamma - 1.0).max(0.0).sqrt();
        self.beams(z).into_iter().filter(|beam| beam.1 > 0.0).fold(
            [[0.0; 2]; 2],
            |sums, (m, flux, energy, shape)| {
                let [shift, forward] =
                    [momentum, -gamma].map(|factor| 1.0 / (gamma + momentum) + m * factor);
                let ([g, w], weight) =
                    (self.kernels(energy * shift, shape), THOMSON_CROSS_SECTION * flux * shift);
                let terms = [weight * forward * g / SPEED_OF_LIGHT, weight * shift * w];
                [0, 1].map(|k| [sums[k][0] + terms[k], sums[k][1] + terms[k].abs()])
            },
        )
    }

    /// The final γ of a flight in flat space, with no gravity, to a finite height.
    pub fn final_gamma(&self) -> f64 {
        use differential_equations::prelude::*;
        struct Equation<'a>(&'a Independent<'a>, [f64; 2]);
        impl ODE<f64, f64> for Equation<'_> {
            fn diff(&self, ln_z: f64, gamma: &f64, slope: &mut f64) {
                let (z, [energy, pressure]) = (ln_z.exp() * self.0.model.r_s.in_cm(), self.1);
                let inertia = ELECTRON_REST_ENERGY * (energy + pressure / (gamma * gamma));
                *slope = z * self.0.force_and_power(z, gamma.max(1.0))[0][0] / inertia;
            }
        }
        let (flight, energy) = (&self.row["flight"], self.mean(|gamma| gamma));
        let pressure = match flight["pressure"] == "ultrarelativistic" {
            true => energy,
            false => self.mean(|gamma| gamma - 1.0 / gamma),
        };
        let protons = self.row["plasma"]["protons_per_lepton"].as_f64().unwrap_or(0.0);
        let equation =
            Equation(self, [energy + protons * PROTON_MASS / ELECTRON_MASS, pressure / 3.0]);
        let [start, end] = ["start", "end"].map(|key| number(&flight[key]).ln());
        let method = ImplicitRungeKutta::radau5().rtol(1e-12).atol(1e-12).max_steps(100_000);
        let problem = IVP::ode(&equation, start, end, number(&flight["gamma"]));
        *problem.method(method).solve().unwrap().y.last().unwrap()
    }

    fn beams(&self, z: f64) -> Vec<Beam> {
        let (r_s, mut beams) = (self.model.r_s.in_cm(), Vec::new());
        let eddington = self.row["disc"]["eddington"].as_f64().unwrap_or(1.0);
        let central = eddington * self.model.hole.eddington_luminosity().in_erg_per_second();
        for (name, source) in self.row.as_object().unwrap() {
            let get = |key: &str| number(&source[key]);
            let point = |distance: f64, m: f64| {
                let energy = Energy::kev(get("energy")).in_electron_rest();
                (m, get("luminosity") / (2.0 * TAU * distance * distance), energy, Shape::Single)
            };
            let is_full = source["visible"] == "full";
            match name.as_str() {
                "disc" if source["kind"] == "novikov-thorne" => beams.extend(self.kerr_disc(z)),
                "disc" => beams.extend(self.flat_disc(z, source["rotation"] == "keplerian")),
                "hoop" => {
                    let radius = get("radius") * r_s;
                    beams.push(point(radius.hypot(z), one_minus_cos(radius, z)));
                }
                "point_source" => {
                    let above = z - get("height") * r_s;
                    beams.push(point(above, 1.0 - above.signum()));
                }
                "blr_shell" => {
                    beams.extend(sphere(get("radius") * r_s, get("fraction") * central, is_full, z))
                }
                "thick_shell" => {
                    let [inner, outer] = ["inner", "outer"].map(|key| (get(key) * r_s / z).ln());
                    let (here, power) = (0f64.clamp(inner, outer), 3.0 - get("alpha"));
                    let total = ((power * outer).exp() - (power * inner).exp()) / power;
                    let layers = [inner, outer].into_iter().flat_map(|end| graded(end - here, 24));
                    for (t, width) in layers.filter(|layer| (here + layer.0).abs() > 1e-15) {
                        let share = width.abs() * (power * (here + t)).exp() / total;
                        beams.extend(sphere(
                            z * (here + t).exp(),
                            share * get("fraction") * central,
                            is_full,
                            z,
                        ));
                    }
                }
                "background" => beams.extend(graded(2.0, 40).map(|(m, width)| {
                    blackbody(Temperature::kelvin(get("temperature")), m, TAU * width)
                })),
                "black_hole" | "plasma" | "flight" => {}
                _ => panic!("no quadrature for {name}"),
            }
        }
        beams
    }

    fn flat_disc(&self, z: f64, orbits: bool) -> Vec<Beam> {
        let disc = self.model.disc().unwrap();
        let ring = |(u, width): (f64, f64)| {
            let r = disc.inner_radius() * u.exp();
            let doppler = if orbits { (1.0 - 0.5 * (self.model.r_s / r)).sqrt() } else { 1.0 };
            let solid_angle = TAU * r.in_cm().powi(2) * width * z / r.in_cm().hypot(z).powi(3);
            blackbody(disc.temperature(r) * doppler, one_minus_cos(r.in_cm(), z), solid_angle)
        };
        graded((disc.outer_radius() / disc.inner_radius()).ln(), 100).map(ring).collect()
    }

    fn kerr_disc(&self, z: f64) -> Vec<Beam> {
        let (disc, unit) = (self.model.kerr_disc().unwrap().unwrap(), 0.5 * self.model.r_s);
        let ray = |psi: f64| geodesic(disc.black_hole().spin(), z / unit.in_cm(), psi);
        let [low, high] = [*disc.radii().start(), *disc.radii().end()].map(|radius| {
            let halve = |(low, high): (f64, f64), _| match 0.5 * (low + high) {
                middle if ray(middle)[0] * unit < radius => (middle, high),
                middle => (low, middle),
            };
            (0..70).fold((0.0, PI), halve).0
        });
        let half = 0.5 * (high / low).ln();
        let from = |end: f64, span: f64| {
            graded(span, 30).map(move |(t, width)| (end * t.exp(), width.abs()))
        };
        let beam = |(psi, width): (f64, f64)| {
            let [r, shift, _] = ray(psi);
            let m = 2.0 * (0.5 * psi).sin().powi(2);
            blackbody(disc.temperature(r * unit) * shift, m, TAU * psi.sin() * psi * width)
        };
        from(low, half).chain(from(high, -half)).map(beam).collect()
    }
}

fn one_minus_cos(r: f64, z: f64) -> f64 {
    2.0 * (0.5 * r.atan2(z)).sin().powi(2)
}

fn blackbody(temperature: Temperature, m: f64, solid_angle: f64) -> Beam {
    let kelvin = temperature.in_kelvin();
    let intensity = STEFAN_BOLTZMANN * kelvin.powi(4) / PI;
    (m, intensity * solid_angle, BOLTZMANN * kelvin / ELECTRON_REST_ENERGY, Shape::Planck)
}

/// A thin Lyα sphere, as hoops at each polar angle.
fn sphere(radius: f64, luminosity: f64, is_full: bool, z: f64) -> Vec<Beam> {
    let top = graded(0.5 * PI, 40);
    let bottom =
        graded(0.5 * PI, if is_full { 30 } else { 0 }).map(|(angle, width)| (PI - angle, width));
    let hoop = |(angle, width): (f64, f64)| {
        let (across, below) =
            (radius * angle.sin(), z - radius + 2.0 * radius * (0.5 * angle).sin().powi(2));
        let flux = 0.5 * luminosity * angle.sin() * width
            / (2.0 * TAU * (across * across + below * below));
        (
            one_minus_cos(across, below),
            flux,
            Energy::angstroms(1215.67).in_electron_rest(),
            Shape::Line,
        )
    };
    top.chain(bottom).map(hoop).collect()
}
