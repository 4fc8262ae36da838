//! A host's gas and cells, with equations and an integrator that share nothing with the library's step.

use std::sync::LazyLock;

use compton_rocket::constants::*;
use compton_rocket::hydro::*;
use compton_rocket::nalgebra::{Vector3, Vector4};
use compton_rocket::prelude::*;

use super::random::Random;
use super::*;

pub const MASS_RATIO: f64 = PROTON_MASS / ELECTRON_MASS;
pub const IDEAL: EquationOfState = EquationOfState::Ideal { adiabatic_index: 5.0 / 3.0 };

/// An orbiting disc of 10 solar masses, and its rₛ.
pub static TABLE: LazyLock<(ForceTable, Length)> = LazyLock::new(|| {
    let (disc, r_s) = disc(10.0, 1.0, 3e3);
    let disc = Keplerian::new(disc.clone(), disc.black_hole()).unwrap();
    let builder = ForceTable::builder(&disc, 30.0 * r_s, 5.0 * r_s..=30.0 * r_s);
    (builder.tolerance(3e-3).threads(2).build().unwrap(), r_s)
});

/// A host's gas, with equations of its own. Its states are (E/D, **M**/D), with c = 1.
#[derive(Debug, Clone, Copy)]
pub struct Fluid {
    pub equation: EquationOfState,
    pub protons: f64,
    pub sharing: ProtonTemperature,
}

impl Fluid {
    pub fn pairs(equation: EquationOfState) -> Self {
        Self { equation, protons: 0.0, sharing: ProtonTemperature::Cold }
    }

    pub fn mass(&self) -> f64 {
        1.0 + self.protons * MASS_RATIO
    }

    pub fn warm_protons(&self) -> f64 {
        if self.sharing == ProtonTemperature::Shared { self.protons } else { 0.0 }
    }

    /// p/ρ, for leptons at `theta`.
    pub fn pressure(&self, theta: f64) -> f64 {
        theta * (1.0 + self.warm_protons()) / self.mass()
    }

    pub fn enthalpy(&self, theta: f64) -> f64 {
        let pressure = self.pressure(theta);
        let kinetic = |theta: f64| match theta {
            ..1e-8 => 1.5 * theta,
            1e8.. => 3.0 * theta - 1.0,
            _ => KleinNishinaFamily::thermal().kinetic_energy(theta).unwrap(),
        };
        match self.equation {
            EquationOfState::Ideal { adiabatic_index } => {
                1.0 + pressure * adiabatic_index / (adiabatic_index - 1.0)
            }
            EquationOfState::TaubMathews => {
                2.5 * pressure + (2.25 * pressure * pressure + 1.0).sqrt()
            }
            _ => {
                let of_protons = self.warm_protons() * MASS_RATIO * kinetic(theta / MASS_RATIO);
                1.0 + pressure + (kinetic(theta) + of_protons) / self.mass()
            }
        }
    }

    pub fn conserved(&self, u: Vector3<f64>, theta: f64) -> Vector4<f64> {
        let (h, gamma) = (self.enthalpy(theta), u.norm().hypot(1.0));
        (u * h).insert_row(0, h * gamma - self.pressure(theta) / gamma)
    }

    /// By bisection in ln θ. `None` if the state is unphysical.
    pub fn primitive(&self, state: Vector4<f64>) -> Option<(Vector3<f64>, f64)> {
        let (momentum, mut range) = (state.remove_row(0), [1e-14f64, 1e14]);
        let velocity = |theta: f64| momentum / self.enthalpy(theta);
        for _ in 0..40 {
            let middle = (range[0] * range[1]).sqrt();
            range[usize::from(self.conserved(velocity(middle), middle)[0] > state[0])] = middle;
        }
        (state[0] >= momentum.norm().hypot(1.0)).then(|| (velocity(range[0]), range[0]))
    }

    pub fn host(&self, r_s: Length) -> HostBuilder {
        Host::builder(self.equation, r_s).proton_temperature(self.sharing)
    }
}

/// One cell, in units of rₛ and c.
#[derive(Debug, Clone, Copy)]
pub struct Case {
    pub fluid: Fluid,
    pub place: Vector3<f64>,
    pub state: Vector4<f64>,
    pub light: f64,
    pub heating: f64,
}

impl Case {
    pub fn new(fluid: Fluid, place: [f64; 3], u: [f64; 3], theta: f64) -> Self {
        Self {
            fluid,
            place: place.into(),
            state: fluid.conserved(u.into(), theta),
            light: 1.0,
            heating: 0.0,
        }
    }

    pub fn random(random: &mut Random) -> Self {
        let equation = match random.unit() {
            ..0.4 => EquationOfState::Ideal { adiabatic_index: random.linear(1.1, 2.0) },
            ..0.7 => EquationOfState::TaubMathews,
            _ => EquationOfState::MaxwellJuttner,
        };
        let protons = if random.chance(0.6) { 0.0 } else { random.log(1e-3, 1.0) };
        let sharing =
            if random.chance(0.5) { ProtonTemperature::Cold } else { ProtonTemperature::Shared };
        let z = random.linear(5.0, 30.0) * if random.chance(0.5) { 1.0 } else { -1.0 };
        let place = [random.linear(-20.0, 20.0), random.linear(-20.0, 20.0), z];
        let u = random.direction() * random.log(1e-3, 8.0);
        let case = Self::new(
            Fluid { equation, protons, sharing },
            place,
            u.into(),
            random.log(1e-6, 500.0),
        );
        let heating =
            if random.chance(0.3) { random.log(1e-4, 10.0) / case.fluid.mass() } else { 0.0 };
        Self {
            light: if random.chance(0.3) { random.log(0.1, 10.0) } else { 1.0 },
            heating,
            ..case
        }
    }

    pub fn call<T>(
        &self,
        work: impl FnOnce(&GasArrays, &mut [CellStatus]) -> Result<T>,
    ) -> (Vector4<f64>, CellStatus) {
        let (mut cells, mut status) = ([self.state.into()], [CellStatus::Failed]);
        let [energy, x, y, z] = Output::interleaved(&mut cells);
        let gas =
            GasArrays::new(<[f64; 3]>::from(self.place).map(Into::into), 1.0, [x, y, z], energy);
        let gas = gas
            .protons_per_lepton(self.fluid.protons)
            .light_factor(self.light)
            .heating(self.heating);
        work(&gas, &mut status).unwrap();
        (cells[0].into(), status[0])
    }

    pub fn step(
        &self,
        table: &ForceTable,
        host: HostBuilder,
        dt: f64,
    ) -> (Vector4<f64>, CellStatus) {
        self.call(|gas, status| table.step(&host.build()?, gas, dt, status))
    }

    pub fn time_scale(&self) -> f64 {
        let ((table, r_s), mut time) = (&*TABLE, [0.0]);
        self.call(|gas, status| {
            table.time_scales(&self.fluid.host(*r_s).build()?, gas, &mut time, status)
        });
        time[0]
    }

    /// The error of a `found` state, as the tolerance measures it.
    pub fn error(&self, found: Vector4<f64>, (u, theta): (Vector3<f64>, f64)) -> f64 {
        let (first, last) =
            (self.fluid.primitive(self.state).unwrap(), self.fluid.primitive(found).unwrap());
        ((last.0 - u).norm() / (first.0.norm() + u.norm())).max((last.1 / theta - 1.0).abs())
    }

    /// The conserved variables' own equation, by the classical Runge-Kutta method with step doubling. `None` if the gas
    /// leaves the table's limits.
    pub fn integrated(&self, dt: f64) -> Option<(Vector3<f64>, f64)> {
        let (table, r_s) = &*TABLE;
        let rate = |state: Vector4<f64>| {
            let (u, theta) = self.fluid.primitive(state)?;
            let (force, gamma) = (
                table.four_force(position(self.place, *r_s), u.into(), theta).ok()?,
                u.norm().hypot(1.0),
            );
            let per_dyne = self.light * r_s.in_cm() / (self.fluid.mass() * ELECTRON_REST_ENERGY);
            Some((Vector4::from(force) * per_dyne + u.insert_row(0, gamma) * self.heating) / gamma)
        };
        let advance = |state: Vector4<f64>, width: f64| {
            let first = rate(state)?;
            let second = rate(state + first * 0.5 * width)?;
            let third = rate(state + second * 0.5 * width)?;
            Some(
                state
                    + (first + 2.0 * (second + third) + rate(state + third * width)?) * width / 6.0,
            )
        };
        let (mut state, mut left, mut width) = (self.state, dt, dt);
        while left > 0.0 {
            width = width.min(left);
            let fine = advance(state, 0.5 * width).and_then(|half| advance(half, 0.5 * width));
            let coarse = advance(state, width).and_then(|end| self.fluid.primitive(end));
            match fine.filter(|&end| self.fluid.primitive(end).is_some()).zip(coarse) {
                Some((end, coarse)) if self.error(end, coarse) < 1e-5 => {
                    (state, left, width) = (end, left - width, 1.5 * width)
                }
                _ if width < 1e-12 * dt => return None,
                _ => width *= 0.4,
            }
        }
        self.fluid.primitive(state)
    }
}
