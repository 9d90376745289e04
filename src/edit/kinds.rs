//! The kinds of loads and supports: setting a load's values by its kind, applying a preset to a
//! support, and saying what kind a support is.

use crate::model::{Document, Load, Number, RobinEntry, Support, SupportKind};
use crate::physics::{LoadKind, SupportPreset};
use crate::text::significant;
use crate::units::Quantity;

impl Load {
    /// Returns the first kind that the load has a value for.
    pub(crate) fn kind(&self) -> Option<LoadKind> {
        self.kinds().next()
    }

    /// Sets what [`Self::values`] returns. An empty list removes the kind, and other kinds stay.
    pub(crate) fn set(&mut self, kind: LoadKind, values: Vec<Number>) {
        let one = values.first().cloned();
        let all = one.is_some().then_some(values);
        match kind {
            LoadKind::Force => self.force = all,
            LoadKind::Traction => self.traction = all,
            LoadKind::LineForce => self.line_force = all,
            LoadKind::Gravity => self.gravity = all,
            LoadKind::BodyForce => self.body_force = all,
            LoadKind::Pressure => self.pressure = one,
            LoadKind::Moment => self.moment = one,
            LoadKind::Flux => self.flux = one,
            LoadKind::Source => self.source = one,
            LoadKind::Robin => {
                let ambient = self.robin.take().and_then(|robin| robin.ambient);
                self.robin = one.map(|h| RobinEntry { h, ambient });
            }
        }
    }
}

impl SupportPreset {
    /// Replaces what `support` prescribes; its name, place and method stay.
    pub(crate) fn apply(self, support: &mut Support) {
        let Support { name, on, range, at, method, penalty, .. } = std::mem::take(support);
        *support = Support { name, on, range, at, method, penalty, ..Support::default() };
        let zero = Some(Number::Value(0.0));
        match self {
            Self::Fixed => support.kind = Some(SupportKind::Clamped),
            Self::Pinned => support.kind = Some(SupportKind::Pinned),
            Self::Symmetry => support.kind = Some(SupportKind::Symmetry),
            Self::Roller => support.un = zero,
            Self::FixedAlong(axis) => {
                *[&mut support.ux, &mut support.uy, &mut support.uz][axis] = zero
            }
            Self::Value => support.u = zero,
        }
    }
}

impl Support {
    /// Says what the support does in the user's words, such as `Fixed`, `Fixed in x and y`,
    /// `Moved 2 mm in x` or `Temperature 20`.
    pub(crate) fn kind_label(&self, document: &Document) -> String {
        let value_text = |number: &Number, quantity| {
            let amount = match number {
                Number::Value(value) => significant(*value, 4),
                Number::Formula(text) => return text.to_string(),
            };
            format!("{amount} {}", document.units.symbol(quantity)).trim_end().to_owned()
        };
        let is_zero = |number: &Number| *number == Number::Value(0.0);
        let preset = self.kind.map(|kind| match kind {
            SupportKind::Clamped => SupportPreset::Fixed,
            SupportKind::Pinned => SupportPreset::Pinned,
            SupportKind::Symmetry => SupportPreset::Symmetry,
        });
        let mut parts: Vec<String> = preset.iter().map(|preset| preset.label().into()).collect();
        parts.extend(
            self.u.iter().map(|u| format!("Temperature {}", value_text(u, Quantity::Plain))),
        );
        let along_axes = ["x", "y", "z"].into_iter().zip([&self.ux, &self.uy, &self.uz]);
        let (fixed, moved): (Vec<_>, Vec<_>) = along_axes
            .filter_map(|(axis, number)| Some((axis, number.as_ref()?)))
            .partition(|(_, number)| is_zero(number));
        match fixed[..] {
            [] => {}
            [(axis, _)] => parts.push(format!("Fixed in {axis}")),
            [(first, _), (second, _)] => parts.push(format!("Fixed in {first} and {second}")),
            _ => parts.push("Fixed in x, y and z".into()),
        }
        for (axis, number) in moved {
            parts.push(format!("Moved {} in {axis}", value_text(number, Quantity::Length)));
        }
        parts.extend(self.un.iter().map(|un| match is_zero(un) {
            true => SupportPreset::Roller.label().into(),
            false => format!("Moved {} along the normal", value_text(un, Quantity::Length)),
        }));
        parts.extend(self.slope.iter().map(|slope| match is_zero(slope) {
            true => "No rotation".into(),
            false => format!("Rotated {}", value_text(slope, Quantity::Rotation)),
        }));
        parts.iter_mut().skip(1).for_each(|part| part[..1].make_ascii_lowercase());
        if parts.is_empty() { "Free".into() } else { parts.join(", ") }
    }
}
