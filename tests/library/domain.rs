//! The tolerance holds for random models from the whole stated domain.
//!
//! `COMPTON_ROCKET_MODELS` sets how many, of which a fifth are also flown with heating; `COMPTON_ROCKET_FIRST` the first seed.

use compton_rocket::prelude::*;
use serde_json::Value;

use crate::support::draw::{draw, draw_evolving};
use crate::support::model::Model;
use crate::support::setting;

/// How far the default flight is from the one at 1e-8: in γ at the end and on the way, the height
/// of a stall and the critical height; and in the reheating energy, if it has one.
fn discrepancy(row: &Value) -> Result<(f64, Option<f64>)> {
    let model = Model::new(row);
    let law = model.law()?;
    let (usual, fine) =
        (model.fly(&law, 1e-6, Solver::Implicit)?, model.fly(&law, 1e-8, Solver::Implicit)?);
    if usual.outcome() != fine.outcome() {
        return Ok((f64::INFINITY, None));
    }
    let apart = |a: f64, b: f64| if a == b { 0.0 } else { (a / b - 1.0).abs() };
    let start = usual.start_height().in_cm();
    let [end, fine_end] = [&usual, &fine].map(|flight| {
        flight.final_height().map_or(1e8 * (start + model.r_s.in_cm()), Length::in_cm)
    });
    let mut errors = vec![apart(usual.final_gamma(), fine.final_gamma()), apart(end, fine_end)];

    for share in [1e-7, 1e-5, 1e-3, 0.03, 0.4] {
        let height = Length::cm(start + share * (end.min(fine_end) - start));

        errors.push(apart(usual.gamma_at(height)?, fine.gamma_at(height)?));
    }
    errors.push(match (usual.critical_height()?, fine.critical_height()?) {
        (Some(usual), Some(fine)) => apart(usual.in_cm(), fine.in_cm()),
        (usual, fine) => f64::from(usual != fine),
    });
    let reheating = match (usual.reheating_energy(), fine.reheating_energy()) {
        (Err(Error::Undefined { .. }), Err(Error::Undefined { .. })) => None,
        // The time of a flow that crawls is lost in rounding, and the refusal is documented.
        (Err(Error::Accuracy { .. }), _) | (_, Err(Error::Accuracy { .. })) if crawls(&fine)? => {
            None
        }
        (usual, fine) => Some(apart(usual?.in_erg(), fine?.in_erg())),
    };
    Ok((errors.into_iter().max_by(f64::total_cmp).unwrap(), reheating))
}

/// Whether the flow stalls, or moves at under 10 km/s somewhere. Rounding leaves the speed β an error of 1e-13, which at that
/// speed takes up the part of the tightest tolerance that is meant for it. A flow that is braked may crawl only in a thin layer.
fn crawls(flight: &Flight) -> Result<bool> {
    let start = flight.start_height();
    let way = flight.final_height().map_or(1e12 * start.max(Length::cm(1e10)), |end| end - start);
    let mut slowest = flight.final_velocity().beta();
    for fraction in Axis::log(1e-24..=0.99, 6000)?.chain([0.0]) {
        slowest = slowest.min(flight.velocity_at(start + fraction * way)?.beta());
    }
    Ok(flight.outcome() == Outcome::Stalled || slowest < 1e-13 / (0.3 * 1e-8))
}

#[test]
fn the_default_answer_is_within_its_tolerance_of_the_tightest() {
    let (first, count) =
        (setting("COMPTON_ROCKET_FIRST", 0), setting("COMPTON_ROCKET_MODELS", 1500));
    let (mut worst, mut misses, mut crawls) = ([0.0f64; 2], 0, 0);
    for (seed, result) in Sweep::new(first..first + count, |&seed| discrepancy(&draw(seed))) {
        match result {
            Ok((flight, reheating))
                if flight <= 1e-6 && reheating.is_none_or(|error| error <= 1e-6) =>
            {
                worst = [worst[0].max(flight), worst[1].max(reheating.unwrap_or(0.0))];
                crawls += u64::from(reheating.is_none());
            }
            miss => {
                misses += 1;
                println!("seed {seed}: {miss:?} {}", draw(seed));
            }
        }
    }
    println!(
        "{count} models: {misses} misses; worst errors {:.2e}, and {:.2e} in the reheating; {crawls} crawl",
        worst[0], worst[1]
    );
    assert_eq!(misses, 0);
    assert!(crawls <= 1 + count / 25);
}

#[test]
fn so_are_the_hard_cases() -> Result<()> {
    for seed in [98_592, 115_499, 166_347, 213_687, 284_461, 307_823, 363_373, 998_380] {
        let (flight, reheating) = discrepancy(&draw(seed))?;
        assert!(flight.max(reheating.unwrap()) <= 1e-6, "seed {seed}: {flight}, {reheating:?}");
    }
    for seed in [9499, 11_815] {
        let ([flight, budget, accuracy], _) = evolving_discrepancy(&draw_evolving(seed))?;
        assert!(flight.max(budget) <= accuracy, "seed {seed}: {flight}, {budget}");
    }
    Ok(())
}

/// How far the default flight is from the one at 1e-8, in γ, θ and the height of its ending; how far its
/// budget is; and what accuracy it claims.
fn evolving_discrepancy(row: &Value) -> Result<([f64; 3], Outcome)> {
    let model = Model::new(row);
    let (usual, fine) = (model.evolve(1e-6)?, model.evolve(1e-8)?);
    let apart = |a: f64, b: f64| if a == b { 0.0 } else { (a / b - 1.0).abs() };
    let start = usual.start_height().in_cm();
    let [end, fine_end] = [&usual, &fine].map(|flight| {
        flight.final_height().map_or(1e8 * (start + model.r_s.in_cm()), Length::in_cm)
    });
    let mut errors = vec![
        f64::from(usual.outcome() != fine.outcome()),
        apart(usual.final_gamma(), fine.final_gamma()),
        apart(usual.final_theta().unwrap(), fine.final_theta().unwrap()),
        apart(end, fine_end),
    ];
    for share in [1e-5, 1e-3, 0.03, 0.4] {
        let height = Length::cm(start + share * (end.min(fine_end) - start));
        // Where the plasma collapses, its θ at one height depends on the last digits of that height.
        if height.in_cm() > start * (1.0 + 1e-6) {
            errors.push(apart(usual.gamma_at(height)?, fine.gamma_at(height)?));
            errors.push(apart(usual.theta_at(height)?, fine.theta_at(height)?));
        }
    }
    let (usual_gamma, mean_gamma) =
        (usual.gamma_at(usual.start_height())?, usual.mean_gamma_at(usual.start_height())?);
    let budget = match (usual.energy_budget(), fine.energy_budget()) {
        (Err(Error::Accuracy { .. }), _) | (_, Err(Error::Accuracy { .. })) if crawls(&fine)? => {
            f64::NAN
        }
        (usual, fine) => {
            let [a, b] = [usual?, fine?].map(|all| {
                [all.supplied, all.lost, all.radiated, all.against_gravity, all.gained]
                    .map(Energy::in_erg)
            });
            let mass = 1836.0 * row["plasma"]["protons_per_lepton"].as_f64().unwrap_or(0.0);
            let own = (usual_gamma * (mean_gamma + mass) - 1.0 - mass)
                * Energy::electron_rest(1.0).in_erg();
            let largest = b.iter().fold(own, |largest, term| term.abs().max(largest));
            let unclosed = a[0] - a[1..].iter().sum::<f64>();
            (0..5).fold(unclosed.abs(), |worst, i| worst.max((a[i] - b[i]).abs())) / largest
        }
    };
    Ok((
        [errors.into_iter().max_by(f64::total_cmp).unwrap(), budget, usual.accuracy()],
        usual.outcome(),
    ))
}

#[test]
fn so_it_is_for_a_plasma_that_heats_and_cools() {
    let (first, count) =
        (setting("COMPTON_ROCKET_FIRST", 0), setting("COMPTON_ROCKET_MODELS", 1500) / 5);
    let (mut worst, mut misses, mut delicate, mut slow) = ([0.0f64; 2], 0, 0, 0);
    let mut outcomes = std::collections::BTreeMap::new();
    for (seed, result) in
        Sweep::new(first..first + count, |&seed| evolving_discrepancy(&draw_evolving(seed)))
    {
        match result {
            Ok(([flight, budget, claimed], outcome))
                if flight <= claimed && (budget.is_nan() || budget <= claimed) =>
            {
                *outcomes.entry(format!("{outcome:?}")).or_insert(0) += 1;
                (delicate, slow) =
                    (delicate + u64::from(claimed > 1e-6), slow + u64::from(budget.is_nan()));
                worst = [worst[0].max(flight / claimed), worst[1].max(budget / claimed)];
            }
            miss => {
                misses += 1;
                println!("seed {seed}: {miss:?} {}", draw_evolving(seed));
            }
        }
    }
    println!(
        "{count} evolving models: {misses} misses; {outcomes:?}; worst errors over the accuracy {worst:.2?}; {delicate} claim less than 1e-6; {slow} too slow for a budget"
    );
    assert_eq!(misses, 0);
    assert!(delicate <= 1 + count / 50 && slow <= 2 + count / 20);
}
