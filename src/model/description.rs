//! A model, and the objects that are prepared from it.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::ebl::PreparedBackground;
use super::keys::Key;
use super::light::{PreparedField, SOURCES, Sources};
use super::profile::{self, ProfileRow};
use super::section::{Notes, Section};
use super::setting::{Place, Setting};
use super::settings::Settings;
use super::shared::Shared;
use super::{heating, magnetised, plasma};
use crate::error::{Result, within};
use crate::force::{ForceLaw, HeadOn, KleinNishina, KleinNishinaFamily, Thomson};
use crate::input::fault::{Context, refuse};
use crate::input::text;
use crate::lorentz::Velocity;
use crate::motion::{EvolvingRocket, Flight, Launch, Outcome, Pressure, Rocket, Solver};
use crate::observer::{DEFAULT_TOLERANCE, ExtragalacticBackground, Scene};
use crate::plasma::LeptonDistribution;
use crate::radiation::OffAxisField;
use crate::sources::BlackHole;
use crate::tolerance::Tolerance;
use crate::units::{Length, Mass};

/// No model needs a larger file; its tables are files of their own.
const MOST_MEGABYTES: u64 = 1;
/// A flight takes short steps beside each shell, and sums the light of all of them at every step. So many thin ones take some seconds.
const MOST_SHELLS: usize = 100;
/// A flow whose Lorentz factor changes by less than this fraction has not been moved.
const UNMOVED: f64 = 1e-4;

/// A black hole, its light, a plasma and a flight, described by the [keys](super) of a model file.
///
/// It is immutable, and cheap to clone and to share between threads. A changed model keeps the
/// light and the plasma's tables of the one that it came from, unless the change touches them.
/// Keys and units are checked when they are read, and the numbers when the model is used.
#[derive(Clone)]
pub struct Model {
    settings: Settings,
    light: Shared<PreparedField>,
    scene: Shared<Scene>,
    leptons: Shared<(Arc<dyn LeptonDistribution>, Notes)>,
    law: Shared<Arc<dyn ForceLaw>>,
    background: Shared<PreparedBackground>,
}

impl Model {
    /// Reads a model file. The table files that it names are relative to it.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if it or one of its tables cannot be read, or a key or
    /// a unit is not understood.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let folder = path.parent().unwrap_or(Path::new(""));
        let settings =
            text::read(path, MOST_MEGABYTES).and_then(|text| Settings::parse(&text, folder));
        settings.map(Self::new).at(path.display())
    }

    /// Reads the text of a model file. The table files that it names are relative to the working folder.
    ///
    /// # Errors
    /// As [`from_file`](Self::from_file).
    pub fn from_toml(text: &str) -> Result<Self> {
        Settings::parse(text, Path::new("")).map(Self::new)
    }

    fn new(settings: Settings) -> Self {
        Self {
            settings,
            light: Shared::default(),
            scene: Shared::default(),
            leptons: Shared::default(),
            law: Shared::default(),
            background: Shared::default(),
        }
    }

    /// The same model with `key`, such as `"disc.outer"`, set to `value`, such as `"0.1 pc"`.
    ///
    /// A bare number keeps the unit that the key has. One of several alternatives replaces the
    /// others, and a new `kind` or `force` drops the keys that no longer apply.
    ///
    /// # Errors
    /// As [`setting`](Self::setting).
    pub fn with(&self, key: &str, value: impl fmt::Display) -> Result<Self> {
        Ok(self.with_setting(&self.setting(key, value)?))
    }

    /// Reads a value for `key` as [`with`](Self::with) does, without applying it.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if the key is unknown, or the value cannot be read.
    pub fn setting(&self, key: &str, value: impl fmt::Display) -> Result<Setting> {
        self.settings.read(key, &value.to_string())
    }

    /// The same model with `setting` applied.
    #[must_use]
    pub fn with_setting(&self, setting: &Setting) -> Self {
        let mut model = self.clone();
        model.settings.set(setting);
        model.forgetting(setting.place.schema.name, setting.key.0)
    }

    /// The same model without `key`, which then has its default. A table that is left empty goes too.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if the key is unknown.
    pub fn without(&self, key: &str) -> Result<Self> {
        let ((place, key), mut model) = (self.address(key)?, self.clone());
        model.settings.remove(place, key.0);
        Ok(model.forgetting(place.schema.name, key.0))
    }

    /// The same model, in which the columns or the function of `key` count as a choice that was made after it was read.
    pub(super) fn replacing(&self, key: &str) -> Result<Self> {
        let ((place, key), mut model) = (self.address(key)?, self.clone());
        model.settings.choose(place, key.0);
        Ok(model.forgetting(place.schema.name, key.0))
    }

    pub(super) fn address(&self, key: &str) -> Result<(Place, &'static Key)> {
        self.settings.address(key)
    }

    /// Drops what was prepared from this `key` of a `table`.
    fn forgetting(self, table: &str, key: &str) -> Self {
        let mut model = self;
        let in_light = SOURCES.contains(&table)
            || table == "black_hole"
            || (["radius", "field"].contains(&key) && !model.has_sources())
            || (table, key) == ("flight", "tolerance");
        // The head-on scheme's default changeover follows the light.
        let follows_light = || model.plain("flight").word("force") == Some("head-on");
        if table == "plasma"
            || ["force", "gamma_crit"].contains(&key)
            || (in_light && follows_light())
        {
            model.law = Shared::default();
        }
        if table == "plasma" {
            model.leptons = Shared::default();
        }
        if key.starts_with("ebl") {
            model.background = Shared::default();
        }
        if in_light || key == "tolerance" {
            model.scene = Shared::default();
        }
        if in_light {
            model.light = Shared::default();
        }
        model
    }

    /// Every key that is set, with its value.
    pub fn settings(&self) -> &[Setting] {
        &self.settings.all
    }

    /// The black hole, whose [Schwarzschild radius](BlackHole::schwarzschild_radius) is the unit `Rs`.
    ///
    /// # Errors
    /// If its mass is missing or out of range.
    pub fn black_hole(&self) -> Result<BlackHole> {
        let keys = self.plain("black_hole");
        keys.blame(BlackHole::new(Mass::grams(keys.required("mass")?)))
    }

    /// Its Schwarzschild radius. That is zero for a blob that needs no black hole and has none.
    pub(super) fn horizon(&self) -> Result<Length> {
        if self.has("black_hole") || self.has_sources() || !self.has("blob") {
            return Ok(self.black_hole()?.schwarzschild_radius());
        }
        match self
            .settings()
            .iter()
            .find(|one| one.parsed_unit().is_some_and(|unit| unit.follows_hole()))
        {
            Some(one) => refuse!(
                "{} = {one} needs black_hole.mass; give that, or use a unit such as cm",
                one.key()
            ),
            None => Ok(Length::ZERO),
        }
    }

    /// The tolerance of its flight.
    ///
    /// # Errors
    /// If it is out of range.
    pub fn tolerance(&self) -> Result<Tolerance> {
        let tolerance = self.plain("flight").number("tolerance");
        tolerance.map_or(Ok(Tolerance::default()), Tolerance::new).at("[flight]")
    }

    /// Flies the model.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if a key is missing or has no meaning here, or a table
    /// cannot be understood; [`Error::InModel`](crate::Error::InModel) if the library refuses its numbers.
    pub fn fly(&self) -> Result<Flight> {
        self.fly_until(None)
    }

    /// The same, but if no end is given it need go no higher than `enough`.
    pub(super) fn fly_until(&self, enough: Option<Length>) -> Result<Flight> {
        let r_s = self.black_hole()?.schwarzschild_radius();
        let keys = self.section("flight", r_s);
        self.check_shell_count()?;
        let velocity = || keys.blame(Velocity::from_gamma(keys.number("gamma").unwrap_or(1.0)));
        let start = keys.number("start").map_or(10.0 * r_s, Length::cm);
        if keys.flag("gravity") == Some(false) && self.is_in_kerr_space() {
            refuse!(
                "a Novikov-Thorne disc in Kerr space always has gravity; remove flight.gravity"
            );
        }
        let fly = |launch: Launch<'_>| {
            keys.blame(
                match keys.number("end").map(Length::cm).or(enough.filter(|&height| height > start))
                {
                    Some(end) => launch.fly_to(end),
                    None => launch.fly_to_infinity(),
                },
            )
        };
        if !self.evolves() {
            return fly(self.rocket()?.launch(start, velocity()?));
        }
        let (rocket, theta) = self.evolving_rocket(start, r_s)?;
        fly(rocket.launch(start, velocity()?, theta))
    }

    fn check_shell_count(&self) -> Result<()> {
        let places = self.settings.places.iter();
        let count = places.filter(|place| place.schema.name.ends_with("_shell")).count();
        if count > MOST_SHELLS {
            refuse!(
                "a flight may pass at most {MOST_SHELLS} shells, not {count}, since its time grows as the square of their number; for clouds at many radii, use one [thick_shell]"
            );
        }
        Ok(())
    }

    /// All its sources, for a [`ForceTable`](crate::hydro::ForceTable), a [`CellMaker`](crate::hydro::CellMaker) or a
    /// [`Sky`](crate::radiation::Sky). Those refuse a Novikov-Thorne disc unless it has `space = "flat"`, since Kerr
    /// space is known only on the axis. The model needs no plasma for this.
    ///
    /// # Errors
    /// As [`fly`](Self::fly).
    pub fn field(&self) -> Result<Arc<dyn OffAxisField>> {
        Ok(Arc::new(Sources(self.light()?.fields.clone())))
    }

    /// The extragalactic background of its `observer.ebl`, if it has one. The model needs no other key for this.
    ///
    /// # Errors
    /// If that table cannot be understood.
    pub fn ebl(&self) -> Result<Option<ExtragalacticBackground>> {
        Ok(self.background()?.background.clone())
    }

    pub(super) fn background(&self) -> Result<&PreparedBackground> {
        self.background.get_or_make(|| PreparedBackground::new(&self.plain("observer")))
    }

    /// Whether it has a `[heating]` table, so that its plasma heats and cools.
    pub fn evolves(&self) -> bool {
        self.has("heating")
    }

    /// How each table file was read, in a sentence: its format, rows, columns, units and ranges.
    ///
    /// # Errors
    /// As [`fly`](Self::fly).
    pub fn tables(&self) -> Result<Vec<String>> {
        Ok(self.notes()?.tables)
    }

    /// What is allowed but not plausible in the model and in its `flight`, if you have one, such as
    /// a disc inside the horizon. Show these to whoever wrote the model.
    ///
    /// # Errors
    /// As [`fly`](Self::fly).
    pub fn warnings(&self, flight: Option<&Flight>) -> Result<Vec<String>> {
        let mut warnings = self.doubts_with(self.notes()?)?;
        let Some(flight) = flight else { return Ok(warnings) };
        let launched = self.plain("flight").number("gamma").unwrap_or(1.0);
        if (flight.final_gamma() / launched - 1.0).abs() < UNMOVED {
            warnings.push(format!(
                "the light never moves the flow, which ends as it was launched, at γ = {launched}; check the units of the sources"
            ));
        }
        warnings.extend(self.own_light_warnings(flight)?);
        if matches!(flight.outcome(), Outcome::Overheated | Outcome::Overcooled) {
            warnings.push("the plasma left the range of θ from 1e-8 to 1e8, so the flight ends there and not where it was asked to".into());
        }
        if flight.accuracy() > self.tolerance()?.get() {
            warnings.push(format!(
                "this flight magnifies small errors, so it is good only to {:.0e}",
                flight.accuracy()
            ));
        }
        Ok(warnings)
    }

    /// The warnings in some `notes`, and those that the keys alone deserve.
    pub(super) fn doubts_with(&self, notes: Notes) -> Result<Vec<String>> {
        let Notes { mut warnings, says_r_g, .. } = notes;
        if says_r_g || self.settings.all.iter().any(|setting| setting.says_r_g) {
            warnings.push(
                "`r_g` is taken as GM/c²; the paper's r_g is twice that, and is `Rs` here".into(),
            );
        }
        warnings.extend(self.doubts()?);
        Ok(warnings)
    }

    /// This model's `flight` at 301 heights in equal ratios, and at more beside a shell. A flight to
    /// infinity is followed until it is within 0.1% of its limit.
    ///
    /// # Errors
    /// As [`black_hole`](Self::black_hole).
    pub fn profile(&self, flight: &Flight) -> Result<Vec<ProfileRow>> {
        profile::rows(flight, self.black_hole()?.schwarzschild_radius())
    }

    pub(super) fn has(&self, table: &str) -> bool {
        self.settings.places.iter().any(|place| place.schema.name == table)
    }

    pub(super) fn has_sources(&self) -> bool {
        SOURCES.iter().any(|source| self.has(source))
    }

    pub(super) fn section(&self, name: &str, r_s: Length) -> Section<'_> {
        Section::named(&self.settings, name, r_s)
    }

    pub(super) fn is_in_kerr_space(&self) -> bool {
        let disc = self.plain("disc");
        disc.word("kind") == Some("novikov-thorne") && disc.word("space") != Some("flat")
    }

    /// A table whose keys do not depend on the hole's mass.
    pub(super) fn plain(&self, name: &str) -> Section<'_> {
        self.section(name, Length::ZERO)
    }

    pub(super) fn rocket(&self) -> Result<Rocket> {
        let (flight, plasma) = (self.plain("flight"), self.plain("plasma"));
        let mut builder = Rocket::builder(&self.light()?.total, self.law()?)
            .tolerance(self.tolerance()?)
            .protons_per_lepton(plasma.number("protons_per_lepton").unwrap_or(0.0));
        if flight.word("pressure") == Some("ultrarelativistic") {
            builder = builder.pressure(Pressure::Ultrarelativistic);
        }
        if flight.flag("gravity") == Some(true) {
            builder = builder.gravity(self.black_hole()?);
        }
        plasma.blame(builder.solver(self.solver()).build())
    }

    /// The rocket, and the θ with which it starts.
    fn evolving_rocket(&self, start: Length, r_s: Length) -> Result<(EvolvingRocket, f64)> {
        let (flight, plasma, law) =
            (self.plain("flight"), self.plain("plasma"), KleinNishinaFamily::thermal());
        let theta = heating::first_theta(&plasma, &flight)?;
        // This checks the plasma's other keys, and the flight's.
        self.law()?;
        plasma.blame(law.pressure(theta))?;
        let keys = self.section("heating", r_s);
        let mut builder = EvolvingRocket::builder(
            &self.light()?.total,
            &law,
            keys.blame(heating::heating(&keys, start))?,
        )
        .tolerance(self.tolerance()?)
        .protons_per_lepton(plasma.number("protons_per_lepton").unwrap_or(0.0));
        if flight.flag("gravity") == Some(true) {
            builder = builder.gravity(self.black_hole()?);
        }
        let own = self.section("jet", r_s);
        if let Some(profile) = magnetised::jet_profile(&own, start)? {
            if keys.has("field_gauss") {
                refuse!(
                    "heating.field_gauss would count the synchrotron losses of jet.field a second time; remove it"
                );
            }
            let rate =
                within("leptons per second", own.required("leptons_per_second")?, 0.0..=f64::MAX);
            builder = builder.magnetised(profile, own.blame(rate)?);
        }
        Ok((plasma.blame(builder.solver(self.solver()).build())?, theta))
    }

    fn solver(&self) -> Solver {
        match self.plain("flight").word("solver") {
            Some("explicit") => Solver::Explicit,
            _ => Solver::Implicit,
        }
    }

    pub(super) fn scene(&self) -> Result<&Scene> {
        let make = || {
            let (keys, light) = (self.plain("observer"), self.light()?);
            let tolerance = keys.number("tolerance").unwrap_or(DEFAULT_TOLERANCE);
            Scene::builder(&light.fields)
                .names(&light.names)
                .tolerance(tolerance)
                .build()
                .at("[observer]")
        };
        self.scene.get_or_make(make)
    }

    pub(super) fn leptons(&self) -> Result<&Arc<dyn LeptonDistribution>> {
        Ok(&self.read_plasma()?.0)
    }

    fn read_plasma(&self) -> Result<&(Arc<dyn LeptonDistribution>, Notes)> {
        let keys = || self.plain("plasma");
        let read =
            |keys: Section| Ok((keys.blame(plasma::distribution(&keys))?, keys.into_notes()));
        self.leptons.get_or_make(|| read(keys()))
    }

    pub(super) fn light(&self) -> Result<&PreparedField> {
        let has_own =
            |table: &str| ["radius", "field"].iter().any(|key| self.plain(table).has(key));
        let make = || match !self.has_sources() && (has_own("blob") || has_own("jet")) {
            true => PreparedField::dark(self.tolerance()?),
            false => PreparedField::new(&self.settings, self.black_hole()?, self.tolerance()?),
        };
        self.light.get_or_make(make)
    }

    fn law(&self) -> Result<&Arc<dyn ForceLaw>> {
        self.law.get_or_make(|| self.make_law())
    }

    fn make_law(&self) -> Result<Arc<dyn ForceLaw>> {
        let (flight, keys) = (self.plain("flight"), self.plain("plasma"));
        let leptons = self.leptons()?;
        let force = flight.word("force").unwrap_or("klein-nishina");
        if force != "head-on" {
            flight.forbid(&["gamma_crit"], &["force"], force)?;
        }
        let law: Arc<dyn ForceLaw> = match (force, flight.number("gamma_crit")) {
            ("thomson", _) => Arc::new(keys.blame(Thomson::new(leptons))?),
            ("head-on", Some(gamma_crit)) => Arc::new(HeadOn::new(leptons, gamma_crit)?),
            // The paper takes the mean photon energy of the disc, which comes first.
            ("head-on", None) => Arc::new(HeadOn::for_radiation(leptons, &self.light()?.central)?),
            _ => Arc::new(keys.blame(KleinNishina::new(leptons))?),
        };
        Ok(law)
    }

    fn notes(&self) -> Result<Notes> {
        let mut notes = self.light()?.notes.clone();
        notes.extend(&self.read_plasma()?.1);
        notes.extend(&self.background()?.notes);
        self.law()?;
        Ok(notes)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.settings().iter().map(|setting| (setting.key(), setting.to_string()));
        f.write_str("Model ")?;
        f.debug_map().entries(entries).finish()
    }
}
