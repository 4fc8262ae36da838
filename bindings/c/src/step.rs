//! The step in a host's own variables.

use std::cell::Cell;
use std::ffi::c_int;
use std::ops::Range;

use compton_rocket::hydro::{CellStatus, ForceTable, GasArrays, Host, Input, Output};

use crate::host::CrHost;
use crate::pointers::{array_mut, elements, elements_mut, one};
use crate::status::{CrStatus, Failure, Result, guard};
use crate::table::CrTable;

/// Cells whose statuses are kept on the stack at a time, so that a step allocates nothing.
const BATCH: usize = 256;

/// What a step did with one cell. Later versions may add more.
#[repr(C)]
pub enum CrCellStatus {
    /// It was advanced, to the tolerance.
    CrCellOk = 0,
    /// It was advanced with its drag and cooling, but the tolerance is not promised: its gamma or theta was beyond the
    /// table's limits, or it lies on a thin shell.
    CrCellBeyondLimits = 1,
    /// It was left as it was: D is not positive, E is too small, or its protons, light factor or heating are negative.
    CrCellUnphysical = 2,
    /// It was left as it was: one of its numbers is NaN or infinite.
    CrCellNotFinite = 3,
    /// It was left as it was: it is outside the table's region, or on a point source.
    CrCellOutsideTable = 4,
    /// It was left as it was: its equations could not be integrated.
    CrCellFailed = 5,
}

/// Numbers that are read. Cell i has `values[i * stride]`, so a stride of 0 gives one value to all the cells.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct CrInput {
    /// That of the first cell.
    pub values: *const f64,
    /// In doubles, not bytes.
    pub stride: usize,
}

/// Numbers that a step changes in place. Cell i has `values[i * stride]`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct CrOutput {
    /// That of the first cell.
    pub values: *mut f64,
    /// In doubles, not bytes.
    pub stride: usize,
}

/// Where the variables of some cells lie, in the units and the basis of their `CrHost`. They may be interleaved in one
/// array. The last three may be null, so start from `CrGas gas = {0};`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct CrGas {
    /// The coordinates.
    pub position: [CrInput; 3],
    /// D.
    pub density: CrInput,
    /// M.
    pub momentum: [CrOutput; 3],
    /// E.
    pub energy: CrOutput,
    /// 0 for pairs, which is the default, and 1 for hydrogen.
    pub protons_per_lepton: CrInput,
    /// A factor on the light's brightness, such as a flare or the host's own exp(-tau). The default is 1.
    pub light_factor: CrInput,
    /// Any other heating: energy per unit rest mass and per unit time, in the gas's frame. The default is 0.
    pub heating: CrInput,
}

/// The part of an array that holds these `cells`. Its numbers are `Cell`s, since other variables may lie between them.
unsafe fn span<'a>(
    name: &str,
    values: *const f64,
    stride: usize,
    cells: &Range<usize>,
) -> Result<Output<'a>> {
    let length = (cells.end - 1).saturating_mul(stride).saturating_add(1);
    let all = unsafe { elements(name, values.cast::<Cell<f64>>(), length) }?;
    Ok(Output::strided(&all[cells.start * stride..], stride))
}

impl CrGas {
    /// The arrays of some `cells`, of which there is at least one.
    unsafe fn arrays<'a>(&self, cells: &Range<usize>) -> Result<GasArrays<'a>> {
        let input = |name, CrInput { values, stride }| unsafe {
            span(name, values, stride, cells).map(Input::from)
        };
        let output =
            |name, CrOutput { values, stride }| unsafe { span(name, values, stride, cells) };
        let optional = |name, given: CrInput, default: f64| match given.values.is_null() {
            true => Ok(default.into()),
            false => input(name, given),
        };
        let ([x, y, z], [m_x, m_y, m_z]) = (self.position, self.momentum);
        let gas = GasArrays::new(
            [input("position[0]", x)?, input("position[1]", y)?, input("position[2]", z)?],
            input("density", self.density)?,
            [output("momentum[0]", m_x)?, output("momentum[1]", m_y)?, output("momentum[2]", m_z)?],
            output("energy", self.energy)?,
        );
        Ok(gas
            .protons_per_lepton(optional("protons_per_lepton", self.protons_per_lepton, 0.0)?)
            .light_factor(optional("light_factor", self.light_factor, 1.0)?)
            .heating(optional("heating", self.heating, 0.0)?))
    }
}

/// Does `work` on batches of the cells, and reports their statuses.
unsafe fn in_batches(
    (table, host, gas): (*const CrTable, *const CrHost, *const CrGas),
    count: usize,
    statuses: *mut c_int,
    mut work: impl FnMut(
        &ForceTable,
        &Host,
        &GasArrays,
        Range<usize>,
        &mut [CellStatus],
    ) -> compton_rocket::Result<()>,
) -> Result<()> {
    let (table, host, gas) =
        unsafe { (one("table", table)?, one("host", host)?.checked()?, one("gas", gas)?) };
    let mut statuses = (!statuses.is_null())
        .then(|| unsafe { elements_mut("statuses", statuses, count) })
        .transpose()?;
    if count > 0 {
        // Nothing may be written unless all the arrays can be read.
        let _ = unsafe { gas.arrays(&(0..count)) }?;
    }
    let (mut left_alone, mut first) = (0, None);
    for start in (0..count).step_by(BATCH) {
        let cells = start..count.min(start + BATCH);
        let found = &mut [CellStatus::Ok; BATCH][..cells.len()];
        work(&table.0, &host, &unsafe { gas.arrays(&cells) }?, cells.clone(), found)?;
        for (cell, &status) in cells.zip(&*found) {
            if let Some(statuses) = &mut statuses {
                statuses[cell] = status as c_int;
            }
            if !status.was_advanced() {
                left_alone += 1;
                first.get_or_insert((cell, status));
            }
        }
    }
    first.map_or(Ok(()), |(cell, status)| {
        let heights = table.0.heights();
        let cause = match status {
            CellStatus::OutsideTable => format!(
                "; the table covers r up to {:.3} and |z| from {:.3} to {:.3}, so check length_unit and basis too",
                table.0.r_max(), heights.start(), heights.end()
            ),
            CellStatus::Unphysical => "; D must be positive, E enough for D and M (check without_rest_mass and speed_of_light), \
                and the protons, the light factor and the heating not negative".into(),
            _ => String::new(),
        };
        let message =
            format!("cell {cell}: {status} ({left_alone} of {count} cells were left as they were){cause}");
        Err(Failure(CrStatus::CrSomeCellsFailed, message))
    })
}

/// Advances the momentum and the energy of `count` cells in place, under the light alone, over a time `dt` in the
/// host's units. Any `dt` is accurate to the host's tolerance, and the result is always a physical state.
///
/// `statuses[count]` gets a `CrCellStatus` for each cell, unless it is null. If any cell was left as it was, the call returns
/// `CR_SOME_CELLS_FAILED`, and all the others were still advanced. It runs on the calling thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_table_step(
    table: *const CrTable,
    host: *const CrHost,
    gas: *const CrGas,
    count: usize,
    dt: f64,
    statuses: *mut c_int,
) -> CrStatus {
    guard(|| unsafe {
        in_batches((table, host, gas), count, statuses, |table, host, gas, _, found| {
            table.step(host, gas, dt, found)
        })
    })
}

/// Writes to `times[count]` how quickly the light acts on each cell, in the host's units: the shortest of the times in which
/// its temperature and its velocity relax, its cooling time, and the time in which u changes by gamma. A step is accurate
/// however long it is, but its split from the hydrodynamics only if `dt` is below this time, or the gas stays at its equilibrium.
///
/// The gas is not changed. A cell that a step would leave as it was has an infinite time. `statuses` is as for `cr_table_step`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_table_time_scales(
    table: *const CrTable,
    host: *const CrHost,
    gas: *const CrGas,
    count: usize,
    times: *mut f64,
    statuses: *mut c_int,
) -> CrStatus {
    guard(|| unsafe {
        let times: &mut [f64] = array_mut("times", times, count)?;
        in_batches((table, host, gas), count, statuses, |table, host, gas, cells, found| {
            table.time_scales(host, gas, &mut times[cells], found)
        })
    })
}
