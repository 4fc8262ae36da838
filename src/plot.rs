//! Line plots as SVG, for the command and the examples. This is not part of the stable API.

#![allow(missing_docs, missing_debug_implementations)]

use kuva::backend::svg::SvgBackend;
use kuva::prelude::{Figure, Layout, LegendPosition, LinePlot, Plot, TickFormat};

/// Distinct to most colour-blind readers (Okabe and Ito's set, without its yellow).
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// Across a larger ratio than this, only every second decade has room for its label.
const CROWDED: f64 = 1e13;

pub struct Curve {
    pub label: String,
    /// A point that is not finite makes a gap.
    pub points: Vec<(f64, f64)>,
    pub dashed: bool,
}

/// An axis' label, and whether its scale is logarithmic.
pub type Scale = (String, bool);

pub struct Panel {
    pub title: String,
    pub x: Scale,
    pub y: Scale,
    /// Curves are cut off above this.
    pub ceiling: f64,
    pub curves: Vec<Curve>,
}

/// `text` without the characters that a terminal acts on, or that XML and YAML forbid.
pub fn printable(text: &str) -> String {
    text.replace(
        |mark: char| {
            mark.is_control() || matches!(mark, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}')
        },
        " ",
    )
}

/// The plotting library escapes XML, but reads `$` as the start of a formula.
fn literal(text: &str) -> String {
    printable(text).replace('$', "\\$")
}

/// The `panels`, two to a row, under a `title`.
pub fn svg(title: &str, panels: &[Panel]) -> String {
    let (plots, layouts) = panels.iter().map(draw).unzip();
    let figure =
        Figure::new(panels.len().div_ceil(2), panels.len().min(2)).with_cell_size(860.0, 460.0);
    SvgBackend::default().render_scene(
        &figure.with_title(literal(title)).with_plots(plots).with_layouts(layouts).render(),
    )
}

fn draw(panel: &Panel) -> (Vec<Plot>, Layout) {
    // The library's logarithmic axes stop at 1e-10.
    let fits = |value: f64, scale: &Scale| value.is_finite() && !(scale.1 && value < 1e-10);
    let shown = |point: &(f64, f64)| {
        fits(point.0, &panel.x) && fits(point.1, &panel.y) && point.1 <= panel.ceiling
    };
    let mut plots = Vec::new();
    for (index, curve) in panel.curves.iter().enumerate() {
        for (part, points) in curve
            .points
            .split(|point| !shown(point))
            .filter(|points| !points.is_empty())
            .enumerate()
        {
            let mut line = LinePlot::new()
                .with_data(points.iter().copied())
                .with_color(COLOURS[index % COLOURS.len()])
                .with_stroke_width(2.0);
            line = match (curve.dashed, index >= COLOURS.len()) {
                (false, false) => line,
                (true, false) => line.with_dashed(),
                (false, true) => line.with_dotted(),
                (true, true) => line.with_dashdot(),
            };
            plots.push(Plot::Line(if part == 0 {
                line.with_legend(literal(&curve.label))
            } else {
                line
            }));
        }
    }
    let points =
        || panel.curves.iter().flat_map(|curve| &curve.points).filter(|point| shown(point));
    let (x, log_x) = limits(points().map(|point| point.0), panel.x.1);
    let (y, log_y) = limits(points().map(|point| point.1), panel.y.1);
    let mut layout =
        if plots.is_empty() { Layout::new(x, y) } else { Layout::auto_from_plots(&plots) };
    layout = layout
        .with_title(literal(&panel.title))
        .with_title_size(14)
        .with_x_label(literal(&panel.x.0))
        .with_y_label(literal(&panel.y.0));
    layout =
        layout.with_x_axis_min(x.0).with_x_axis_max(x.1).with_y_axis_min(y.0).with_y_axis_max(y.1);
    let tick = |is_crowded: bool| {
        TickFormat::Custom(std::sync::Arc::new(move |value| match value {
            _ if is_crowded && value.log10().round() % 2.0 != 0.0 => String::new(),
            1e-2..1e4 => format!("{value}"),
            _ => format!("{value:.0e}"),
        }))
    };
    if log_x {
        layout = layout.with_log_x().with_x_tick_format(tick(x.1 / x.0 > CROWDED));
    }
    if log_y {
        layout = layout.with_log_y().with_y_tick_format(tick(false));
    }
    (plots, layout.with_legend_position(LegendPosition::OutsideRightTop).with_legend_entry_limit(0))
}

/// The range of an axis, and whether it stays logarithmic: within a decade it would have no ticks.
fn limits(values: impl Iterator<Item = f64> + Clone, logarithmic: bool) -> ((f64, f64), bool) {
    const MARGIN: f64 = 0.025;
    let (low, high) =
        values.clone().reduce(f64::min).zip(values.reduce(f64::max)).unwrap_or((0.0, 1.0));
    if logarithmic && low > 0.0 && high > 10.0 * low {
        let pad = (high / low).powf(MARGIN);
        return ((low / pad, high * pad), true);
    }
    let pad = if high - low > 1e-6 * high.abs() {
        MARGIN * (high - low)
    } else {
        0.1 * high.abs().max(1.0)
    };
    ((low - pad, high + pad), false)
}
