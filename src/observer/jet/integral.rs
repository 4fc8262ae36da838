//! The integral of a jet's light over its heights.
//!
//! Each photon energy has an adaptive Gauss quadrature of its own, since each shines from its own heights. But a blob is
//! costly to set up and cheap to ask for one more energy. So the work goes in rounds:
//!
//! 1. A loosely computed blob in the middle of each interval estimates the totals, against which errors are weighed.
//! 2. Each interval that any energy wants is sampled once, for all those energies. Only the [terms](super::terms) that are
//!    not known well enough are computed, each as accurately as its most demanding energy needs.
//! 3. Each energy gives up its worst parts, and wants their halves instead.
//!
//! The last two steps repeat until no energy wants more.

use std::array::from_fn;
use std::collections::BTreeMap;

use super::own_light;
use super::plan::Plan;
use super::resonances::Resonances;
use super::slice::{JetView, Plasma, Request};
use super::terms::{Both, Demand, Term, Terms};
use crate::constants::SPEED_OF_LIGHT;
use crate::error::{Error, Result};
use crate::numerics::adaptive::RULE;
use crate::numerics::subdivide::Tree;
use crate::observer::accuracy::{Accuracy, FAINTEST, ROUNDING};
use crate::observer::heights::{self, HeightInterval};
use crate::observer::leptons::PlasmaEdge;
use crate::observer::sed::{Origin, Sed};
use crate::stop;
use crate::units::{Energy, Length};

/// A shell takes a few rounds of halving, and a line that is scattered by cold leptons some tens.
const MOST_ROUNDS: usize = 50;
/// One energy needs some tens of halvings for each sharp feature. Far more are a sign of noise, which doubles them in every round.
const MOST_HALVINGS: usize = 1000;
/// A plasma keeps a line narrow if its Lorentz factors lie within this ratio.
const NARROW: f64 = 1.5;
/// So does an evolving plasma whose mean γ falls below this.
const COOL: f64 = 1.02;
/// The blobs may use this fraction of an integral's tolerance as an absolute error, beside their relative one.
const FOR_BLOBS: f64 = 0.5;
/// The error of τ in a loosely computed blob, which leaves its light good to a factor.
const GUESS_DEPTH_ERROR: f64 = 0.3;

/// The integral of a `jet`, refined until it meets the tolerance at all the `energies`.
pub(super) fn converged<'a>(jet: &'a JetView, energies: &'a [Energy]) -> Result<Integral<'a>> {
    let mut integral = Integral::new(jet, energies)?;
    for _ in 0..MOST_ROUNDS {
        integral.sample_wanted()?;
        integral.want_halves_of_worst()?;
        if integral.wanted.is_empty() {
            return Ok(integral);
        }
        if integral.halvings.iter().any(|&count| count > MOST_HALVINGS) {
            break;
        }
    }
    Err(Error::accuracy("the jet's light changes too sharply with height; loosen the tolerance"))
}

/// An interval of heights, as a node of the tree that halving makes.
struct Segment {
    interval: HeightInterval,
    /// Its fraction of the absolute error that the blobs of the whole jet may make.
    budget: f64,
}

impl Segment {
    fn halves(&self) -> Result<[Self; 2]> {
        Ok(self.interval.halves().map(|interval| Self { interval, budget: 0.5 * self.budget }))
    }
}

/// The light of one interval at one energy.
struct Part {
    segment: usize,
    terms: Terms,
    light: Both,
    error: Both,
}

/// An energy that wants an interval.
struct Want {
    /// Its index among the energies.
    energy: usize,
    /// What is known of its terms there.
    terms: Terms,
}

pub(super) struct Integral<'a> {
    jet: &'a JetView<'a>,
    energies: &'a [Energy],
    segments: Tree<Segment>,
    /// For each energy, the parts of its sum.
    parts: Vec<Vec<Part>>,
    /// For each energy, the light that its errors are weighed against.
    scales: Vec<Both>,
    /// For each energy, how many of its parts have been halved.
    halvings: Vec<usize>,
    /// For each segment that is still to be sampled, the energies that want it.
    wanted: BTreeMap<usize, Vec<Want>>,
    /// How many parts have been computed, for the report of progress.
    done: usize,
}

impl<'a> Integral<'a> {
    fn new(jet: &'a JetView<'a>, energies: &'a [Energy]) -> Result<Self> {
        let intervals = first_intervals(jet, energies)?;
        let guesses =
            stop::map_on_threads(intervals.clone(), |interval| guess(jet, &interval, energies));
        let guesses = guesses.into_iter().collect::<Result<Vec<_>>>()?;
        let totals = (0..energies.len())
            .map(|energy| guesses.iter().map(|terms| terms[energy].light()).sum());
        let budget = 1.0 / intervals.len() as f64;
        let mut integral = Self {
            jet,
            energies,
            segments: Tree::new(intervals.iter().map(|&interval| Segment { interval, budget })),
            parts: energies.iter().map(|_| Vec::new()).collect(),
            scales: scales(totals.collect()),
            halvings: vec![0; energies.len()],
            wanted: BTreeMap::new(),
            done: 0,
        };
        integral.want_first(guesses, resonances(jet, &intervals)?)?;
        Ok(integral)
    }

    /// Every energy wants every first interval. An energy that has resonances in one wants the parts between them instead.
    fn want_first(
        &mut self,
        guesses: Vec<Vec<Terms>>,
        resonances: Option<Resonances>,
    ) -> Result<()> {
        for (segment, guesses) in guesses.into_iter().enumerate() {
            let Segment { interval, budget } = self.segments[segment];
            let cuts = match &resonances {
                Some(resonances) => resonances.within(&interval, self.energies)?,
                None => vec![Vec::new(); self.energies.len()],
            };
            for (energy, (terms, cuts)) in guesses.into_iter().zip(cuts).enumerate() {
                if cuts.is_empty() {
                    self.wanted.entry(segment).or_default().push(Want { energy, terms });
                    continue;
                }
                let budget = budget / (cuts.len() + 1) as f64;
                for interval in interval.cut_at(&cuts) {
                    let part = self.segments.push(Segment { interval, budget });
                    self.wanted.insert(part, vec![Want { energy, terms: terms.clone() }]);
                }
            }
        }
        Ok(())
    }

    fn sample_wanted(&mut self) -> Result<()> {
        let mut left: usize = self.wanted.values().map(Vec::len).sum();
        for (segment, mut wants) in std::mem::take(&mut self.wanted) {
            self.compute(&self.segments[segment], &mut wants)?;
            self.done += wants.len();
            left -= wants.len();
            for Want { energy, terms } in wants {
                self.parts[energy].push(Part {
                    segment,
                    light: terms.light(),
                    error: terms.error(),
                    terms,
                });
            }
            // Later rounds are not yet known. They usually add about as much as is left of this one.
            (self.jet.scene.progress)(
                self.done as f64 / (self.done + 2 * left + self.energies.len()) as f64,
            );
        }
        self.scales = scales(
            self.parts.iter().map(|parts| parts.iter().map(|part| part.light).sum()).collect(),
        );
        Ok(())
    }

    /// Computes those terms of the `wants` that are not known well enough in this `segment`.
    fn compute(&self, segment: &Segment, wants: &mut [Want]) -> Result<()> {
        let (jet, processes) = (self.jet, self.jet.scene.processes.len());
        let fraction = FOR_BLOBS * segment.budget * jet.scene.accuracy.of_integrals();
        let demands: Vec<Vec<Option<Demand>>> = wants
            .iter()
            .map(|want| want.terms.demands(self.scales[want.energy].times(fraction)))
            .collect();
        let plan = |term: usize| {
            let demanding =
                demands.iter().enumerate().filter_map(|(want, all)| Some((want, all[term]?)));
            match term < processes {
                true => Plan::of_light(demanding.collect(), jet.scene.accuracy),
                false => Plan::of_depth(demanding.collect(), jet.scene.accuracy),
            }
        };
        let plans: Vec<Plan> = (0..processes + jet.absorbers.len()).map(plan).collect();
        let requests: Vec<Request> = plans
            .iter()
            .map(|plan| plan.request(|want| self.energies[wants[want].energy]))
            .collect();
        let blobs = stop::map_on_threads(RULE.nodes.to_vec(), |at| {
            jet.sample(segment.interval.at(at), &requests)
        });
        let blobs = blobs.into_iter().collect::<Result<Vec<_>>>()?;
        for (term, plan) in plans.iter().enumerate() {
            for (order, &(want, demand)) in plan.demands.iter().enumerate() {
                wants[want].terms.all[term] =
                    plan.term(demand, from_fn(|blob| blobs[blob][term][order]));
            }
        }
        Ok(())
    }

    /// Removes the parts with the largest errors until the rest meet the tolerance, and wants their halves.
    fn want_halves_of_worst(&mut self) -> Result<()> {
        let tolerance = (1.0 + FOR_BLOBS) * self.jet.scene.accuracy.of_integrals();
        for index in 0..self.energies.len() {
            let allowed = self.scales[index].times(tolerance);
            let excess = |part: &Part| {
                let ratio = |error: f64, allowed: f64| error / allowed.max(f64::MIN_POSITIVE);
                ratio(part.error.emitted, allowed.emitted)
                    .max(ratio(part.error.absorbed, allowed.absorbed))
            };
            self.parts[index].sort_by(|a, b| excess(a).total_cmp(&excess(b)));
            let mut sum = 0.0;
            let fits = |part: &&Part| {
                sum += excess(part);
                sum <= 1.0
            };
            let kept = self.parts[index].iter().take_while(fits).count();
            for part in self.parts[index].split_off(kept) {
                self.halvings[index] += 1;
                let halves = self.segments.halves(part.segment, Segment::halves)?;
                for (half, segment) in halves.into_iter().enumerate() {
                    let want = Want { energy: index, terms: part.terms.in_half(half) };
                    self.wanted.entry(segment).or_default().push(want);
                }
            }
        }
        Ok(())
    }

    /// The spectrum of a jet with this `rate` of leptons per second, with its `absorbed` light or without.
    pub fn into_sed(mut self, rate: f64, absorbed: bool) -> Result<Sed> {
        let interval = |part: &Part| self.segments[part.segment].interval;
        let height = |part: &Part| interval(part).at(0.5).0;
        let (mut rows, mut left, mut origin) = (Vec::new(), Vec::new(), Vec::new());
        for parts in &mut self.parts {
            parts.sort_by(|a, b| height(a).total_cmp(&height(b)));
            let mut row = vec![0.0; self.jet.scene.processes.len()];
            for part in parts.iter() {
                row.iter_mut().zip(part.terms.components()).for_each(|(sum, light)| *sum += light);
            }
            rows.push(row);
            left.push(parts.iter().map(|part| part.light).sum::<Both>().absorbed);
            origin.push(
                parts.iter().map(|part| (interval(part), part.terms.integrands(0.0)[1])).collect(),
            );
        }
        let (scene, factor) = (self.jet.scene, rate / SPEED_OF_LIGHT);
        Sed::new(scene, self.energies, &rows, absorbed.then_some(left), factor, Origin::Jet(origin))
    }
}

/// For each of the `energies`, the terms of a loosely computed blob in the middle of `interval`.
fn guess(jet: &JetView, interval: &HeightInterval, energies: &[Energy]) -> Result<Vec<Terms>> {
    let processes = jet.scene.processes.len();
    let request = |term: usize| {
        let allowed = if term < processes { f64::MAX } else { GUESS_DEPTH_ERROR };
        Request {
            accuracy: Accuracy::LOOSEST,
            energies: energies.iter().map(|&energy| (energy, allowed)).collect(),
        }
    };
    let requests: Vec<Request> = (0..processes + jet.absorbers.len()).map(request).collect();
    let values = jet.sample(interval.at(0.5), &requests)?;
    let terms = |energy: usize| Terms {
        all: values.iter().map(|term| Term::guess(term[energy])).collect(),
        processes,
    };
    Ok((0..energies.len()).map(terms).collect())
}

/// The `totals` of each energy, raised to the faintest light for which the tolerance holds.
fn scales(totals: Vec<Both>) -> Vec<Both> {
    let peak = |of: fn(&Both) -> f64| totals.iter().map(of).fold(0.0, f64::max);
    let emitted = peak(|light| light.emitted);
    let absorbed = (FAINTEST * peak(|light| light.absorbed)).max(ROUNDING * emitted);
    let raised = |light: &Both| Both {
        emitted: light.emitted.max(FAINTEST * emitted),
        absorbed: light.absorbed.max(absorbed),
    };
    totals.iter().map(raised).collect()
}

/// The intervals that the flight, the sizes of the sources, and every breakpoint call for.
fn first_intervals(jet: &JetView, energies: &[Energy]) -> Result<Vec<HeightInterval>> {
    let scene = jet.scene;
    let of_processes = scene.processes.iter().flat_map(|process| process.breakpoints());
    let of_absorbers = scene.absorbers.iter().flat_map(|absorber| absorber.breakpoints());
    let of_profile = jet.magnetised.iter().flat_map(|magnetised| magnetised.breakpoints());
    let breakpoints: Vec<f64> =
        of_processes.chain(of_absorbers).map(Length::in_cm).chain(of_profile.copied()).collect();
    let of_sources = scene.sources.iter().filter_map(|source| source.geometry.extent.scales());
    let sizes = of_sources
        .flat_map(<[f64; 2]>::from)
        .chain(breakpoints.iter().copied())
        .chain(own_light::reach(jet, energies)?)
        .filter(|size| *size > 0.0 && size.is_finite());
    heights::intervals(jet.flight, &sizes.collect::<Vec<f64>>(), &breakpoints, scene.accuracy)
}

/// The search for resonances, if the plasma can keep a line narrow in any of the `intervals`.
fn resonances<'a>(
    jet: &JetView<'a>,
    intervals: &[HeightInterval],
) -> Result<Option<Resonances<'a>>> {
    let leptons = match jet.plasma {
        Plasma::Fixed(plasma) => {
            let slowest = plasma.edges.get(1).copied().unwrap_or(plasma.fastest());
            Some(plasma.fastest()).filter(|fastest| fastest.gamma < NARROW * slowest.gamma)
        }
        Plasma::Evolving(_) => {
            let means = intervals
                .iter()
                .map(|interval| jet.flight.mean_gamma_at(Length(interval.at(0.5).0)));
            let is_cool = means.collect::<Result<Vec<f64>>>()?.iter().any(|&mean| mean < COOL);
            is_cool.then(|| PlasmaEdge::at(0.0))
        }
    };
    Ok(leptons.map(|leptons| Resonances {
        scene: jet.scene,
        flight: jet.flight,
        angle: jet.angle,
        leptons,
    }))
}
