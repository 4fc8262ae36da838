//! Force tables: making, saving and loading them, and their four-force.

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use compton_rocket::hydro::ForceTable;
use compton_rocket::prelude::{Length, Position};
use compton_rocket::{Error, Stop};

use crate::environment::as_host;
use crate::model::CrModel;
use crate::pointers::{array, array_mut, elements, elements_mut, free, hand_over, one, one_mut};
use crate::status::{CrStatus, Failure, Result, guard};

/// The light of a model over a whole region, for thermal gas at any position in it.
pub struct CrTable(pub(crate) ForceTable);

/// Is told the `fraction` of a table that is done, about ten times a second, on the thread that called for the table.
/// It returns 0 to go on, and anything else to stop.
pub type CrProgress = Option<unsafe extern "C" fn(fraction: f64, context: *mut c_void) -> c_int>;

/// How a table is to be made. A field that is zero has its default, so start from `CrTableSettings settings = {0};`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct CrTableSettings {
    /// The relative error allowed in a force, from 1e-4 to 0.03. The default is 1e-3.
    pub tolerance: f64,
    /// The highest bulk Lorentz factor for which that holds, from 1 to 1000. The default is 10.
    pub max_gamma: f64,
    /// The same for theta = kT/m_e c^2, up to 1e8. The default is 1000. Hotter gas needs several times more rays.
    pub max_theta: f64,
    /// The default is 1: the library then starts no thread. The table is the same for any number.
    pub threads: c_int,
    /// It may be null.
    pub progress: CrProgress,
    /// Is passed to `progress`.
    pub context: *mut c_void,
}

const DEFAULTS: CrTableSettings = CrTableSettings {
    tolerance: 0.0,
    max_gamma: 0.0,
    max_theta: 0.0,
    threads: 0,
    progress: None,
    context: null_mut(),
};

/// Makes a table of a model's light, out to `r_max` from the axis and for |z| from `z_min` to `z_max`, in cm, on both
/// sides of the disc. `z_min` must be above zero: give that of your lowest cell's centre. The model needs no plasma,
/// and `settings` may be null. It takes seconds, whatever your mesh. `cr_warnings` then names the keys that it ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_model_force_table(
    model: *const CrModel,
    r_max: f64,
    z_min: f64,
    z_max: f64,
    settings: *const CrTableSettings,
    table: *mut *mut CrTable,
) -> CrStatus {
    guard(|| unsafe {
        hand_over("table", table, || {
            let reach = Length::cm(r_max.hypot(z_max));
            let (field, stop) = (one("model", model)?.hydro_field(Some(reach))?, Stop::new());
            let settings = settings.as_ref().unwrap_or(&DEFAULTS);
            let heights = Length::cm(z_min)..=Length::cm(z_max);
            let mut builder = ForceTable::builder(&field, Length::cm(r_max), heights);
            if settings.tolerance != 0.0 {
                builder = builder.tolerance(settings.tolerance);
            }
            if settings.max_gamma != 0.0 {
                builder = builder.max_gamma(settings.max_gamma);
            }
            if settings.max_theta != 0.0 {
                builder = builder.max_theta(settings.max_theta);
            }
            let threads = usize::try_from(settings.threads).map_err(|_| {
                Error::parameter("threads", settings.threads.into(), "from 1 to 1024")
            })?;
            let report = |fraction: f64| {
                if settings
                    .progress
                    .is_some_and(|tell| as_host(|| tell(fraction, settings.context)) != 0)
                {
                    stop.request();
                }
            };
            Ok(CrTable(stop.watch(|| builder.threads(threads.max(1)).on_progress(report).build())?))
        })
    })
}

/// The `size` in bytes that `cr_table_save` needs. The table takes about as much memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_table_size(table: *const CrTable, size: *mut usize) -> CrStatus {
    guard(|| unsafe {
        *one_mut("size", size)? = one("table", table)?.0.to_bytes().len();
        Ok(())
    })
}

/// Writes a table to `bytes`, for a restart file or for MPI_Bcast. `size` must be that of `cr_table_size`. The bytes are
/// the same on every platform and in every language, and every later release will read them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_table_save(
    table: *const CrTable,
    size: usize,
    bytes: *mut c_void,
) -> CrStatus {
    guard(|| unsafe {
        let (saved, room) =
            (one("table", table)?.0.to_bytes(), elements_mut("bytes", bytes.cast::<u8>(), size)?);
        if size != saved.len() {
            return Err(Error::parameter(
                "size",
                size as f64,
                format!("{}, as cr_table_size gives", saved.len()),
            )
            .into());
        }
        room.copy_from_slice(&saved);
        Ok(())
    })
}

/// Makes the table that was saved as these `size` bytes. Bytes that are damaged or cut short are refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_table_load(
    size: usize,
    bytes: *const c_void,
    table: *mut *mut CrTable,
) -> CrStatus {
    guard(|| unsafe {
        hand_over("table", table, || {
            Ok(CrTable(ForceTable::from_bytes(elements("bytes", bytes.cast::<u8>(), size)?)?))
        })
    })
}

/// Passes the result for each of `count` cells to `keep`, or zeros if the cell is refused.
unsafe fn for_each_cell<T: Default>(
    (table, count): (*const CrTable, usize),
    [positions, u, theta]: [*const f64; 3],
    work: fn(&ForceTable, Position, [f64; 3], f64) -> compton_rocket::Result<T>,
    mut keep: impl FnMut(usize, T),
) -> Result<()> {
    let (table, positions, u, theta): (_, &[[f64; 3]], &[[f64; 3]], &[f64]) = unsafe {
        (
            one("table", table)?,
            array("positions", positions, count)?,
            array("u", u, count)?,
            array("theta", theta, count)?,
        )
    };
    let mut first_failure = None;
    for (cell, position) in positions.iter().enumerate() {
        let [x, y, z] = position.map(Length::cm);
        let result = work(&table.0, Position::new(x, y, z), u[cell], theta[cell]);
        keep(
            cell,
            result.unwrap_or_else(|cause| {
                first_failure.get_or_insert_with(|| format!("cell {cell}: {cause}"));
                T::default()
            }),
        );
    }
    first_failure.map_or(Ok(()), |message| Err(Failure(CrStatus::CrSomeCellsFailed, message)))
}

/// The four-force per lepton at `positions[count][3]`, which are (x, y, z) in cm, on gas with the four-velocity
/// `u[count][3]` = gamma*beta and `theta[count]` = kT/m_e c^2. It is in the disc frame and per unit proper time:
/// `forces[count][4]` is (energy/c, x, y, z) in dynes. Times the density of leptons in the gas's own frame, it is the source
/// term of the gas's stress-energy tensor. A cell outside the table or its limits gets zeros, and the call then returns
/// `CR_SOME_CELLS_FAILED`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_table_four_force(
    table: *const CrTable,
    count: usize,
    positions: *const f64,
    u: *const f64,
    theta: *const f64,
    forces: *mut f64,
) -> CrStatus {
    guard(|| unsafe {
        let forces = array_mut("forces", forces, count)?;
        for_each_cell(
            (table, count),
            [positions, u, theta],
            ForceTable::four_force,
            |cell, force| forces[cell] = force,
        )
    })
}

/// The same with its derivatives: `by_velocity[count][4][3]` has that of component i with respect to u[j] at [i][j],
/// and `by_theta[count][4]` those with respect to theta.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_table_derivatives(
    table: *const CrTable,
    count: usize,
    positions: *const f64,
    u: *const f64,
    theta: *const f64,
    forces: *mut f64,
    by_velocity: *mut f64,
    by_theta: *mut f64,
) -> CrStatus {
    guard(|| unsafe {
        let (forces, by_theta) =
            (array_mut("forces", forces, count)?, array_mut("by_theta", by_theta, count)?);
        let by_velocity = array_mut("by_velocity", by_velocity, count)?;
        for_each_cell(
            (table, count),
            [positions, u, theta],
            ForceTable::derivatives,
            |cell, all| {
                (forces[cell], by_velocity[cell], by_theta[cell]) =
                    (all.four_force, all.by_velocity, all.by_theta);
            },
        )
    })
}

/// Frees a table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_table_free(table: *mut CrTable) -> CrStatus {
    guard(|| unsafe { free("table", table) })
}
