//! The operators and named functions of formulas, with their derivatives.

use std::f64::consts::LN_10;

use super::Jet;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum UnaryOp {
    Negate,
    Sqrt,
    Abs,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Sign,
    Step,
    Floor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Atan2,
    Hypot,
}

pub(super) const UNARY_NAMES: [(&str, UnaryOp); 20] = [
    ("sqrt", UnaryOp::Sqrt),
    ("abs", UnaryOp::Abs),
    ("exp", UnaryOp::Exp),
    ("ln", UnaryOp::Ln),
    ("log10", UnaryOp::Log10),
    ("sin", UnaryOp::Sin),
    ("cos", UnaryOp::Cos),
    ("tan", UnaryOp::Tan),
    ("asin", UnaryOp::Asin),
    ("acos", UnaryOp::Acos),
    ("atan", UnaryOp::Atan),
    ("sinh", UnaryOp::Sinh),
    ("cosh", UnaryOp::Cosh),
    ("tanh", UnaryOp::Tanh),
    ("asinh", UnaryOp::Asinh),
    ("acosh", UnaryOp::Acosh),
    ("atanh", UnaryOp::Atanh),
    ("sign", UnaryOp::Sign),
    ("step", UnaryOp::Step),
    ("floor", UnaryOp::Floor),
];

pub(super) const BINARY_NAMES: [(&str, BinaryOp); 5] = [
    ("min", BinaryOp::Min),
    ("max", BinaryOp::Max),
    ("atan2", BinaryOp::Atan2),
    ("hypot", BinaryOp::Hypot),
    ("pow", BinaryOp::Power),
];

/// The names of all functions that a formula may call.
#[cfg(feature = "gui")]
pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    UNARY_NAMES.into_iter().map(|(name, _)| name).chain(BINARY_NAMES.map(|(name, _)| name))
}

impl UnaryOp {
    pub(super) fn value(self, x: f64) -> f64 {
        match self {
            Self::Negate => -x,
            Self::Sqrt => x.sqrt(),
            Self::Abs => x.abs(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Log10 => x.log10(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Asinh => x.asinh(),
            Self::Acosh => x.acosh(),
            Self::Atanh => x.atanh(),
            Self::Sign if x == 0.0 => 0.0,
            Self::Sign => x.signum(),
            // Adding zero turns -0 into 0, so that step(0) is 1.
            Self::Step => 0.5 + 0.5 * (x + 0.0).signum(),
            Self::Floor => x.floor(),
        }
    }

    pub(super) fn jet(self, argument: Jet) -> Jet {
        let x = argument.value;
        let f = self.value(x);
        let (derivative, second_derivative) = match self {
            Self::Negate => (-1.0, 0.0),
            Self::Sqrt => (0.5 / f, -0.25 / (f * x)),
            Self::Abs => (x.signum(), 0.0),
            Self::Exp => (f, f),
            Self::Ln => (1.0 / x, -1.0 / (x * x)),
            Self::Log10 => (1.0 / (x * LN_10), -1.0 / (x * x * LN_10)),
            Self::Sin => (x.cos(), -f),
            Self::Cos => (-x.sin(), -f),
            Self::Tan => (1.0 + f * f, 2.0 * f * (1.0 + f * f)),
            Self::Asin => ((1.0 - x * x).powf(-0.5), x * (1.0 - x * x).powf(-1.5)),
            Self::Acos => (-(1.0 - x * x).powf(-0.5), -x * (1.0 - x * x).powf(-1.5)),
            Self::Atan => (1.0 / (1.0 + x * x), -2.0 * x / (1.0 + x * x).powi(2)),
            Self::Sinh => (x.cosh(), f),
            Self::Cosh => (x.sinh(), f),
            Self::Tanh => (1.0 - f * f, -2.0 * f * (1.0 - f * f)),
            Self::Asinh => ((x * x + 1.0).powf(-0.5), -x * (x * x + 1.0).powf(-1.5)),
            Self::Acosh => ((x * x - 1.0).powf(-0.5), -x * (x * x - 1.0).powf(-1.5)),
            Self::Atanh => (1.0 / (1.0 - x * x), 2.0 * x / (1.0 - x * x).powi(2)),
            Self::Sign | Self::Step | Self::Floor => (0.0, 0.0),
        };
        argument.chain(f, derivative, second_derivative)
    }
}

impl BinaryOp {
    pub(super) fn value(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => a.powf(b),
            // `f64::min` would hide an undefined argument.
            Self::Min | Self::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
        }
    }

    pub(super) fn jet(self, left: Jet, right: Jet) -> Jet {
        let a = left.value;
        let b = right.value;
        let f = self.value(a, b);
        let (first, second) = match self {
            Self::Add => ([1.0, 1.0], [0.0; 3]),
            Self::Subtract => ([1.0, -1.0], [0.0; 3]),
            Self::Multiply => ([b, a], [0.0, 1.0, 0.0]),
            Self::Divide => ([1.0 / b, -f / b], [0.0, -1.0 / (b * b), 2.0 * f / (b * b)]),
            Self::Power if right.is_constant() => {
                // A zero factor must give zero even where the power is infinite, as in the second
                // derivative of x^1 at zero.
                let term = |factor: f64, power: f64| {
                    if factor == 0.0 { 0.0 } else { factor * a.powf(power) }
                };
                return left.chain(f, term(b, b - 1.0), term(b * (b - 1.0), b - 2.0));
            }
            Self::Power => {
                let log = a.ln();
                let mixed = f / a * (1.0 + b * log);
                ([b * f / a, f * log], [b * (b - 1.0) * f / (a * a), mixed, f * log * log])
            }
            Self::Min | Self::Max => return Jet { value: f, ..if f == a { left } else { right } },
            Self::Atan2 => {
                let square = a * a + b * b;
                let second = [-2.0 * a * b, a * a - b * b, 2.0 * a * b];
                ([b / square, -a / square], second.map(|term| term / (square * square)))
            }
            Self::Hypot => ([a / f, b / f], [b * b, -a * b, a * a].map(|term| term / f.powi(3))),
        };
        Jet::chain_two(left, right, f, first, second)
    }
}
