//! Models.

use std::ffi::{c_char, c_void};
use std::sync::Arc;

use compton_rocket::model::{Model, front_end};
use compton_rocket::radiation::OffAxisField;
use compton_rocket::units::Length;

use crate::environment::as_host;
use crate::pointers::{array, free, hand_over, null, one, one_mut, text};
use crate::status::{CrStatus, Result, guard, keep_warnings};

/// A black hole, its light, a plasma and a flight, described by the keys of a model file.
pub struct CrModel(pub(crate) Model);

impl CrModel {
    /// Its light, for cells or for a table of this `reach`. The warnings that go with it are kept for `cr_warnings`.
    pub(crate) fn hydro_field(&self, reach: Option<Length>) -> Result<Arc<dyn OffAxisField>> {
        let (field, warnings) = front_end::hydro_field(&self.0, false, reach)?;
        keep_warnings(&warnings);
        Ok(field)
    }
}

/// A disc's temperature in K at a radius in cm. It must not throw or jump out; to fail, return a negative number.
pub type CrTemperature = Option<unsafe extern "C" fn(radius: f64, context: *mut c_void) -> f64>;

struct Context(*mut c_void);

// SAFETY: the host promises that its function may be called from any thread that uses the model.
unsafe impl Send for Context {}
unsafe impl Sync for Context {}

impl Context {
    fn get(&self) -> *mut c_void {
        self.0
    }
}

/// Reads the text of a model file. The table files that it names are relative to the working folder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_model_from_toml(
    toml: *const c_char,
    model: *mut *mut CrModel,
) -> CrStatus {
    guard(|| unsafe {
        hand_over("model", model, || Ok(CrModel(Model::from_toml(text("toml", toml)?)?)))
    })
}

/// Reads a model file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_model_from_file(
    path: *const c_char,
    model: *mut *mut CrModel,
) -> CrStatus {
    guard(|| unsafe {
        hand_over("model", model, || Ok(CrModel(Model::from_file(text("path", path)?)?)))
    })
}

/// Makes a new model with `key`, such as "disc.outer", set to `value`, such as "0.1 pc". It shares whatever the
/// change leaves as it was. Both must be freed, in either order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_model_with(
    model: *const CrModel,
    key: *const c_char,
    value: *const c_char,
    changed: *mut *mut CrModel,
) -> CrStatus {
    guard(|| unsafe {
        hand_over("changed", changed, || {
            Ok(CrModel(one("model", model)?.0.with(text("key", key)?, text("value", value)?)?))
        })
    })
}

/// Makes a new model whose disc is a blackbody of these `count` temperatures in K, at these radii in cm, and a power
/// law between them. The arrays are copied. The model's [disc] may have only `limb`, `rotation` and `colour_correction`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_model_with_disc_table(
    model: *const CrModel,
    count: usize,
    radii: *const f64,
    temperatures: *const f64,
    changed: *mut *mut CrModel,
) -> CrStatus {
    guard(|| unsafe {
        hand_over("changed", changed, || {
            let columns =
                [array("radii", radii, count)?, array("temperatures", temperatures, count)?];
            Ok(CrModel(one("model", model)?.0.with_columns(
                "disc",
                columns,
                [Some("cm"), Some("K")],
            )?))
        })
    })
}

/// The same for a disc from `inner` to `outer`, in cm, whose temperature is a function. That is called with `context`,
/// which may be null, whenever a flight, a table or cells are made from this model or from one that is made from it, on the
/// threads that make them. So both must stay valid until then.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_model_with_disc_function(
    model: *const CrModel,
    inner: f64,
    outer: f64,
    temperature: CrTemperature,
    context: *mut c_void,
    changed: *mut *mut CrModel,
) -> CrStatus {
    guard(|| unsafe {
        hand_over("changed", changed, || {
            let (temperature, context) =
                (temperature.ok_or_else(|| null("temperature"))?, Context(context));
            let model = one("model", model)?.0.with("disc.inner", format_args!("{inner:e} cm"))?;
            let model = model.with("disc.outer", format_args!("{outer:e} cm"))?;
            Ok(CrModel(model.with_function("disc.temperature", move |radius| {
                as_host(|| temperature(radius, context.get()))
            })?))
        })
    })
}

/// The Schwarzschild radius 2GM/c^2 of its black hole, in cm.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_model_schwarzschild_radius(
    model: *const CrModel,
    radius: *mut f64,
) -> CrStatus {
    guard(|| unsafe {
        *one_mut("radius", radius)? =
            one("model", model)?.0.black_hole()?.schwarzschild_radius().in_cm();
        Ok(())
    })
}

/// Frees a model. Its flights, tables and cells live on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cr_model_free(model: *mut CrModel) -> CrStatus {
    guard(|| unsafe { free("model", model) })
}
