//! What a program can put in a model, though a file cannot: columns of numbers, and functions.

use std::sync::Arc;

use super::description::Model;
use super::keys::Kind;
use super::setting::{Depths, Function, Setting, Value};
use crate::error::Result;
use crate::input::fault::{Context, quoted, refuse};
use crate::input::table::Table;
use crate::observer::ExtragalacticBackground;

impl Model {
    /// The same model with two `columns` in place of the `file` of a `table`, such as `"disc"` or `"blr_shell.2"`.
    /// They are read as that file's would be. A column with no unit here needs one among the table's keys.
    ///
    /// ```
    /// use compton_rocket::model::Model;
    ///
    /// let model = Model::from_toml("black_hole.mass = '10 Msun'\nplasma.kind = 'cold'")?;
    /// let model = model.with_columns("disc", [&[3.0, 300.0], &[0.8, 0.025]], [Some("Rs"), Some("keV")])?;
    /// assert!(model.fly()?.final_gamma() > 1.5);
    /// # Ok::<(), compton_rocket::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if that table takes no file, or the columns are empty or differ in
    /// length. Their numbers and units are checked when the model is used.
    pub fn with_columns(
        &self,
        table: &str,
        columns: [&[f64]; 2],
        units: [Option<&str>; 2],
    ) -> Result<Self> {
        let (place, key) = self.address(&format!("{table}.file"))?;
        let table = Table::of_columns(format!("the columns of [{place}]"), columns, units)
            .at(format_args!("[{place}]"))?;
        Ok(self.with_setting(&Setting::supplied(place, key, Value::File(Arc::new(table)))))
    }

    /// The same model with a `function` as the value of `key`. It is called when the model is used, from the
    /// threads that use it.
    ///
    /// | `key` | Takes | Gives | Between |
    /// |---|---|---|---|
    /// | `disc.temperature` | a radius in cm | a temperature in K | `disc.inner` (3 Rs) and `disc.outer` |
    /// | `plasma.density` | a Lorentz factor | dn/dγ, in any normalisation | `plasma.gamma_min` and `plasma.gamma_max` |
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) for any other key.
    pub fn with_function(
        &self,
        key: &str,
        function: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Result<Self> {
        let (place, found) = self.address(key)?;
        if found.1 != Kind::Function {
            refuse!(
                "{} cannot be a function; only disc.temperature and plasma.density can",
                quoted(key)
            );
        }
        Ok(self.with_setting(&Setting::supplied(
            place,
            found,
            Value::Function(Function(Arc::new(function))),
        )))
    }

    /// The same model with this `background` in place of any `observer.ebl`.
    #[must_use]
    pub fn with_ebl(&self, background: ExtragalacticBackground) -> Self {
        let model = self
            .without("observer.ebl_energy_unit")
            .and_then(|model| model.with_depths(Depths::Supplied(background)));
        model.expect("both keys are in the schema")
    }

    pub(super) fn with_depths(&self, depths: Depths) -> Result<Self> {
        let (place, key) = self.address("observer.ebl")?;
        Ok(self.with_setting(&Setting::supplied(place, key, Value::Depths(depths))))
    }
}
