//! What a spectrum's second column measures. Only its shape matters, so only its dimensions do.

/// The power of the photon energy by which a column in `unit` must be multiplied to give F_ν.
/// `unit` is a physical unit, or a name such as `F_lambda`.
pub fn flux_exponent(unit: &str) -> Option<i32> {
    let name = unit
        .to_lowercase()
        .replace('ν', "nu")
        .replace('λ', "lambda")
        .replace(['_', ' ', '*', '-'], "");
    match name.as_str() {
        "fnu" | "lnu" | "inu" | "jy" | "mjy" | "ujy" => return Some(0),
        "nufnu" | "nulnu" | "lambdaflambda" | "lambdallambda" => return Some(-1),
        "flambda" | "llambda" | "flam" => return Some(-2),
        "dn/de" => return Some(1),
        _ => {}
    }
    // The powers of energy (a frequency counts as one) and of wavelength, and whether it is per either.
    let (mut energy, mut wavelength, mut spectral) = (0, 0, false);
    let (mut sign, mut outer) = (1, vec![1]);
    let text = unit
        .replace("**", "")
        .replace('^', "")
        .replace('²', "2")
        .replace('/', " / ")
        .replace('(', " ( ")
        .replace(')', " ) ");
    for word in text.split([' ', '*', '.']).filter(|word| !word.is_empty()) {
        let here = sign * outer.last()?;
        sign = if word == "/" { -1 } else { 1 };
        let (base, power) = word.split_at(
            word.find(|mark: char| mark.is_ascii_digit() || mark == '-').unwrap_or(word.len()),
        );
        let power = here
            * if power.is_empty() || base.is_empty() {
                1
            } else {
                i32::from(power.parse::<i8>().ok()?)
            };
        match base.to_lowercase().as_str() {
            "(" => outer.push(here),
            ")" => drop(outer.pop()),
            "erg" | "ergs" | "j" | "w" | "lsun" | "sollum" | "ev" | "kev" | "mev" | "gev"
            | "hz" => {
                (energy, spectral) = (energy + power, spectral || power < 0);
            }
            "angstrom" | "aa" | "a" | "å" | "nm" | "um" | "µm" | "micron" => wavelength += power,
            "" | "/" | "s" | "cm" | "m" | "sr" | "ph" | "photon" | "photons" => {}
            _ => return None,
        }
    }
    match (energy, wavelength) {
        (0 | 1, -1) => Some(-energy - 1),
        // Photons with no "per" are counts in bins of unknown width.
        (0, 0) => spectral.then_some(0),
        (-1 | 1, 0) => Some(-energy),
        _ => None,
    }
}
