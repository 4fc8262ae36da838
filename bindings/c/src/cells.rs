//! The cells of a hydro code.

use compton_rocket::Error;
use compton_rocket::hydro::{self, CellMaker, CompactCell};
use compton_rocket::prelude::{Length, Position};

use crate::model::CrModel;
use crate::pointers::{array, array_mut, free, hand_over, one, one_mut};
use crate::status::{CrStatus, Failure, Result, guard};

/// The light of a model at some positions, each reduced to a few rays, for thermal gas. For a whole mesh, a `CrTable`
/// is far quicker to make.
///
/// A call works on the `count` cells from `first` on, counted from 0, and its arrays hold only those: `u[count][3]`
/// is the four-velocity gamma*beta, and `theta[count]` is kT/mc^2. It runs on the calling thread, so give each thread
/// a range. After `CR_SOME_CELLS_FAILED`, those cells have zeros as their results, and keep their state. The message
/// names the first; to find the others, ask for the four-force of one cell at a time.
pub struct CrCells(Vec<CompactCell>);

impl CrCells {
    fn range(&self, first: usize, count: usize) -> Result<&[CompactCell]> {
        self.0.get(first..).and_then(|rest| rest.get(..count)).ok_or_else(|| {
            Failure(
                CrStatus::CrRefused,
                format!(
                    "{count} cells from cell {first} on were asked for, but there are {}",
                    self.0.len()
                ),
            )
        })
    }
}

/// Counts failed cells from the handle's first, and not from the range's.
fn from_start(result: compton_rocket::Result<()>, first: usize) -> Result<()> {
    result.map_err(|mut error| {
        let Error::InCells { failures, .. } = &mut error else { return error.into() };
        failures.iter_mut().for_each(|failure| failure.0 += first);
        Failure(CrStatus::CrSomeCellsFailed, error.to_string())
    })
}

/// Makes cells at `positions[count][3]`, which are (x, y, z) in cm with the disc in z = 0. They are good to a relative
/// `tolerance` from 1e-4 to 0.03, for a Lorentz factor up to `max_gamma` and a theta from 1e-8 to `max_theta`.
/// A cell takes some tens of milliseconds to make, and far more for a `max_theta` above 1e4.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_model_cells(
    model: *const CrModel,
    count: usize,
    positions: *const f64,
    tolerance: f64,
    max_gamma: f64,
    max_theta: f64,
    cells: *mut *mut CrCells,
) -> CrStatus {
    guard(|| unsafe {
        hand_over("cells", cells, || {
            let positions = array::<[f64; 3]>("positions", positions, count)?;
            let maker = CellMaker::builder()
                .tolerance(tolerance)
                .max_gamma(max_gamma)
                .max_theta(max_theta)
                .build()?;
            let field = one("model", model)?.hydro_field(None)?;
            let positions = positions
                .iter()
                .map(|&[x, y, z]| Position::new(Length::cm(x), Length::cm(y), Length::cm(z)));
            let made = maker.cells(&field, positions)?.map(|(_, cell)| cell);
            Ok(CrCells(made.collect::<compton_rocket::Result<_>>()?))
        })
    })
}

/// The memory that they take, apart from the tables that all cells share.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_cells_bytes(cells: *const CrCells, bytes: *mut usize) -> CrStatus {
    guard(|| unsafe {
        *one_mut("bytes", bytes)? = one("cells", cells)?.0.iter().map(CompactCell::bytes).sum();
        Ok(())
    })
}

/// The four-force per lepton, in the disc frame and per unit proper time: `forces[count][4]` is (energy/c, x, y, z) in
/// dynes. Times the density of leptons in the gas's own frame, it is the source term of the gas's stress-energy tensor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_cells_four_force(
    cells: *const CrCells,
    first: usize,
    count: usize,
    u: *const f64,
    theta: *const f64,
    forces: *mut f64,
) -> CrStatus {
    guard(|| unsafe {
        let cells = one("cells", cells)?.range(first, count)?;
        from_start(
            hydro::four_forces(
                cells,
                array("u", u, count)?,
                array("theta", theta, count)?,
                array_mut("forces", forces, count)?,
            ),
            first,
        )
    })
}

/// The same with its derivatives: `by_velocity[count][4][3]` has that of component i with respect to u[j] at [i][j],
/// and `by_theta[count][4]` those with respect to theta.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_cells_derivatives(
    cells: *const CrCells,
    first: usize,
    count: usize,
    u: *const f64,
    theta: *const f64,
    forces: *mut f64,
    by_velocity: *mut f64,
    by_theta: *mut f64,
) -> CrStatus {
    guard(|| unsafe {
        let (cells, u, theta) = (
            one("cells", cells)?.range(first, count)?,
            array("u", u, count)?,
            array("theta", theta, count)?,
        );
        let (forces, by_theta) =
            (array_mut("forces", forces, count)?, array_mut("by_theta", by_theta, count)?);
        let (by_velocity, mut all) = (
            array_mut("by_velocity", by_velocity, count)?,
            vec![hydro::Derivatives::default(); count],
        );
        let result = hydro::derivatives(cells, u, theta, &mut all);
        for (index, one) in all.iter().enumerate() {
            (forces[index], by_velocity[index], by_theta[index]) =
                (one.four_force, one.by_velocity, one.by_theta);
        }
        from_start(result, first)
    })
}

/// Advances `u` and `theta` in place by `dt` seconds of disc-frame time under the light alone. Protons are cold, and only
/// add inertia: `protons_per_lepton` is 0 for pairs and 1 for hydrogen.
///
/// `gains[count][4]` is what the gas gained per lepton: (energy/c, x, y, z) in g cm/s. Multiply it by the leptons per
/// volume in the grid's frame. In units of m_e c it is exactly the change of
///
///     E = (rho + theta) gamma - theta/gamma      Pi = (rho + theta) u
///
/// where rho is 1, plus `cr_kinetic_energy`, plus the protons' mass in m_e. Those gains suit only a host with this
/// same equation of state. Any other host would get wrong or negative internal energies, and must use `cr_table_step`.
///
/// The step is implicit and of first order. It is stable for any `dt`, but accurate only if u and theta change by some
/// percent, or are already where the light holds them. Otherwise divide it into shorter ones.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_cells_step(
    cells: *const CrCells,
    first: usize,
    count: usize,
    u: *mut f64,
    theta: *mut f64,
    protons_per_lepton: f64,
    dt: f64,
    gains: *mut f64,
) -> CrStatus {
    guard(|| unsafe {
        let (cells, gains) =
            (one("cells", cells)?.range(first, count)?, array_mut("gains", gains, count)?);
        from_start(
            hydro::steps(
                cells,
                array_mut("u", u, count)?,
                array_mut("theta", theta, count)?,
                protons_per_lepton,
                dt,
                gains,
            ),
            first,
        )
    })
}

/// Frees cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_cells_free(cells: *mut CrCells) -> CrStatus {
    guard(|| unsafe { free("cells", cells) })
}
