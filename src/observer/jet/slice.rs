//! The terms of a jet's integrand at one height.

use std::sync::Arc;

use crate::error::Result;
use crate::lorentz::Angle;
use crate::motion::Flight;
use crate::observer::accuracy::Accuracy;
use crate::observer::heights::residence_time;
use crate::observer::leptons::Scatterers;
use crate::observer::process::{Absorber, EmittingBlob, EscapePath};
use crate::observer::scene::Scene;
use crate::observer::sphere::MagnetisedSphere;
use crate::observer::sums::{Component, Depth, from_the_highest};
use crate::synchrotron::MagnetisedJet;
use crate::units::{Energy, Length};

/// The plasma at each value of a family's parameter.
pub(super) type Family<'a> = dyn Fn(f64) -> Result<Scatterers> + Send + Sync + 'a;

#[derive(Clone)]
pub(super) enum Plasma<'a> {
    Fixed(Arc<Scatterers>),
    Evolving(Arc<Family<'a>>),
}

/// What is wanted of one term.
pub(super) struct Request {
    pub accuracy: Accuracy,
    /// Photon energies, each with the absolute error that is allowed there.
    pub energies: Vec<(Energy, f64)>,
}

/// A jet, as one observer sees it.
pub(super) struct JetView<'a> {
    pub scene: &'a Scene,
    pub plasma: &'a Plasma<'a>,
    pub flight: &'a Flight,
    pub magnetised: Option<&'a MagnetisedJet>,
    pub angle: Angle,
    /// Those of the scene, or none if only the emitted light is wanted.
    pub absorbers: &'a [Arc<dyn Absorber>],
}

impl JetView<'_> {
    /// The values that each of the `requests` asks for at `height`: first for the processes, and then for the absorbers.
    /// The light is ℓ/(δγβ), times the `slope` of the height in the variable of integration.
    pub fn sample(
        &self,
        (height, slope): (f64, f64),
        requests: &[Request],
    ) -> Result<Vec<Vec<f64>>> {
        let &Self { scene, flight, angle, .. } = self;
        let (of_processes, of_absorbers) = requests.split_at(scene.processes.len());
        let mut values = vec![Vec::new(); requests.len()];
        let (lights, depths) = values.split_at_mut(of_processes.len());
        let wanted = of_processes.iter().filter(|request| !request.energies.is_empty());
        if let Some(tightest) =
            wanted.map(|request| request.accuracy).min_by(|a, b| a.get().total_cmp(&b.get()))
        {
            let velocity = flight.velocity_at(Length(height))?;
            if velocity.gamma_beta() == 0.0 {
                // Rounding has put the node on a launch from rest or on a stall. The flow spends no time within rounding of those.
                return Ok(requests
                    .iter()
                    .map(|request| vec![0.0; request.energies.len()])
                    .collect());
            }
            let weight = slope * residence_time(velocity, angle);
            let plasma = &*self.plasma_at(height)?;
            let sphere = self.sphere_at(height, plasma, tightest)?;
            for ((process, request), lights) in scene.processes.iter().zip(of_processes).zip(lights)
            {
                let blob = EmittingBlob {
                    plasma,
                    sphere: sphere.as_ref(),
                    height,
                    velocity,
                    angle,
                    accuracy: request.accuracy,
                };
                *lights = request.answer(
                    || Component::new(&**process, &blob),
                    |light, energy, allowed| Ok(weight * light.at(energy, allowed / weight)?),
                )?;
            }
        }
        for ((absorber, request), depths) in self.absorbers.iter().zip(of_absorbers).zip(depths) {
            let path = EscapePath { height, angle, accuracy: request.accuracy };
            *depths = request.answer(|| Depth::new(&**absorber, path), Depth::at)?;
        }
        Ok(values)
    }

    /// The sphere of this `plasma` that stands for a magnetised jet at `height`.
    pub fn sphere_at<'a>(
        &self,
        height: f64,
        plasma: &'a Scatterers,
        accuracy: Accuracy,
    ) -> Result<Option<MagnetisedSphere<'a>>> {
        let Some(jet) = self.magnetised else { return Ok(None) };
        let sphere = jet.sphere(height, self.flight.velocity_at(Length(height))?.gamma_beta())?;
        MagnetisedSphere::new(sphere, plasma, accuracy).map(Some)
    }

    pub fn plasma_at(&self, height: f64) -> Result<Arc<Scatterers>> {
        match self.plasma {
            Plasma::Fixed(plasma) => Ok(plasma.clone()),
            Plasma::Evolving(family) => family(self.flight.theta_at(Length(height))?).map(Arc::new),
        }
    }
}

impl Request {
    /// The values of a term, which is only `prepared` if any energy is wanted.
    fn answer<T>(
        &self,
        prepare: impl FnOnce() -> Result<T>,
        value: impl Fn(&mut T, Energy, f64) -> Result<f64>,
    ) -> Result<Vec<f64>> {
        if self.energies.is_empty() {
            return Ok(Vec::new());
        }
        let mut term = prepare()?;
        from_the_highest(
            &self.energies,
            |one| one.0,
            |&(energy, allowed)| value(&mut term, energy, allowed),
        )
    }
}
