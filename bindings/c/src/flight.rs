//! Flights.

use compton_rocket::prelude::{Flight, Length, Outcome};

use crate::model::CrModel;
use crate::pointers::{array, array_mut, free, hand_over, one, one_mut};
use crate::status::{CrStatus, guard};

/// A finished flight up the axis.
pub struct CrFlight(Flight);

/// How a flight ended.
#[repr(C)]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CrOutcome {
    /// It arrived at its end, or escaped to infinity.
    CrReached = 0,
    /// It came to rest on the way.
    CrStalled = 1,
    /// Its plasma passed theta = 1e8.
    CrOverheated = 2,
    /// Its plasma fell below theta = 1e-8.
    CrOvercooled = 3,
}

/// Flies a model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_model_fly(
    model: *const CrModel,
    flight: *mut *mut CrFlight,
) -> CrStatus {
    guard(|| unsafe { hand_over("flight", flight, || Ok(CrFlight(one("model", model)?.0.fly()?))) })
}

/// The bulk Lorentz factor at its end. It is 1 after a stall.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_flight_final_gamma(
    flight: *const CrFlight,
    gamma: *mut f64,
) -> CrStatus {
    guard(|| unsafe {
        *one_mut("gamma", gamma)? = one("flight", flight)?.0.final_gamma();
        Ok(())
    })
}

/// How it ended, and at what height in cm. That is infinite if it escaped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_flight_ending(
    flight: *const CrFlight,
    outcome: *mut CrOutcome,
    height: *mut f64,
) -> CrStatus {
    guard(|| unsafe {
        // The host's variable may hold no valid outcome yet, so it is taken as a plain integer.
        let (flight, outcome, height) = (
            &one("flight", flight)?.0,
            one_mut("outcome", outcome.cast::<std::ffi::c_int>())?,
            one_mut("height", height)?,
        );
        *outcome = match flight.outcome() {
            Outcome::Stalled => CrOutcome::CrStalled,
            Outcome::Overheated => CrOutcome::CrOverheated,
            Outcome::Overcooled => CrOutcome::CrOvercooled,
            _ => CrOutcome::CrReached,
        } as std::ffi::c_int;
        *height = flight.final_height().map_or(f64::INFINITY, Length::in_cm);
        Ok(())
    })
}

unsafe fn along(
    flight: *const CrFlight,
    (count, heights): (usize, *const f64),
    (name, values): (&str, *mut f64),
    value: fn(&Flight, Length) -> compton_rocket::Result<f64>,
) -> CrStatus {
    guard(|| unsafe {
        let (flight, heights, values) = (
            &one("flight", flight)?.0,
            array("heights", heights, count)?,
            array_mut(name, values, count)?,
        );
        let found: Vec<f64> = heights
            .iter()
            .map(|&height| value(flight, Length::cm(height)))
            .collect::<Result<_, _>>()?;
        values.copy_from_slice(&found);
        Ok(())
    })
}

/// The bulk Lorentz factor at each of `count` heights in cm. If the flow did not pass one, nothing is written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_flight_gamma_at(
    flight: *const CrFlight,
    count: usize,
    heights: *const f64,
    gammas: *mut f64,
) -> CrStatus {
    unsafe { along(flight, (count, heights), ("gammas", gammas), Flight::gamma_at) }
}

/// The same for the temperature theta = kT/mc^2 of a model that has [heating].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_flight_theta_at(
    flight: *const CrFlight,
    count: usize,
    heights: *const f64,
    thetas: *mut f64,
) -> CrStatus {
    unsafe { along(flight, (count, heights), ("thetas", thetas), Flight::theta_at) }
}

/// Frees a flight.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_flight_free(flight: *mut CrFlight) -> CrStatus {
    guard(|| unsafe { free("flight", flight) })
}
