//! Formulas in ordinary notation over named constants and the position `x y z`.
//!
//! A formula is compiled to a postfix program with its constants folded. The same program runs on
//! plain numbers and on [`Jet`]s, which gives exact first and second derivatives.

mod function;
mod interval;
mod jet;
mod parse;

use glam::DVec3;
use smallvec::SmallVec;

#[cfg(feature = "gui")]
pub(crate) use function::function_names;
use function::{BinaryOp, UnaryOp};
pub(crate) use interval::Smoothness;
pub(crate) use jet::Jet;
pub(crate) use parse::{FormulaError, is_reserved, names_in};

/// One instruction of a formula's postfix program.
#[derive(Clone, Copy, Debug, PartialEq)]
enum FormulaOp {
    Constant(f64),
    Coordinate(usize),
    Unary(UnaryOp),
    Binary(BinaryOp),
}

/// A compiled function of position.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Formula {
    program: Vec<FormulaOp>,
}

impl Formula {
    pub(crate) fn constant(value: f64) -> Self {
        Self { program: vec![FormulaOp::Constant(value)] }
    }

    /// Compiles `text`; `constant` gives the value of each name other than `x y z` and `pi`.
    pub(crate) fn parse(
        text: &str,
        constant: &dyn Fn(&str) -> Option<f64>,
    ) -> Result<Self, FormulaError> {
        parse::compile(text, constant).map(|program| Self { program })
    }

    /// The value, if it does not depend on position.
    pub(crate) fn as_constant(&self) -> Option<f64> {
        match self.program[..] {
            [FormulaOp::Constant(value)] => Some(value),
            _ => None,
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.as_constant() == Some(0.0)
    }

    pub(crate) fn value(&self, at: DVec3) -> f64 {
        self.as_constant().unwrap_or_else(|| {
            self.run(|value| value, |axis| at[axis], UnaryOp::value, BinaryOp::value)
        })
    }

    /// The value with its gradient and Hessian.
    pub(crate) fn jet(&self, at: DVec3) -> Jet {
        self.run(Jet::constant, |axis| Jet::coordinate(at, axis), UnaryOp::jet, BinaryOp::jet)
    }

    fn run<T: Copy>(
        &self,
        constant: impl Fn(f64) -> T,
        coordinate: impl Fn(usize) -> T,
        unary: impl Fn(UnaryOp, T) -> T,
        binary: impl Fn(BinaryOp, T, T) -> T,
    ) -> T {
        let mut stack = SmallVec::<[T; 16]>::new();
        for &op in &self.program {
            let top = stack.len().wrapping_sub(1);
            match op {
                FormulaOp::Constant(value) => stack.push(constant(value)),
                FormulaOp::Coordinate(axis) => stack.push(coordinate(axis)),
                FormulaOp::Unary(function) => stack[top] = unary(function, stack[top]),
                FormulaOp::Binary(function) => {
                    stack[top - 1] = binary(function, stack[top - 1], stack[top]);
                    stack.truncate(top);
                }
            }
        }
        stack[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Formula, FormulaError> {
        Formula::parse(text, &|name| (name == "p").then_some(3.0))
    }

    #[test]
    fn notation_is_that_of_ordinary_mathematics() {
        for (text, expected) in [
            ("1/2", 0.5),
            ("-x^2", -4.0),
            ("2^-1", 0.5),
            ("2^3^2", 512.0),
            ("2**3", 8.0),
            ("1 - 2 - 3", -4.0),
            ("8/4/2", 1.0),
            ("p*-x", -6.0),
            ("1.5e3 + .5 + 2.E-1", 1500.7),
            ("max(1, x, p) - min(y, 0)", 4.0),
            ("atan2(1, 0)*2/pi", 1.0),
            ("(-x)^3", -8.0),
        ] {
            let value = parse(text).unwrap().value(DVec3::new(2.0, -1.0, 0.0));
            assert!((value - expected).abs() < 1e-12, "{text} gave {value}");
        }
    }

    #[test]
    fn broken_formulas_are_refused() {
        let deep = format!("{}1{}", "(".repeat(4000), ")".repeat(4000));
        for text in ["", "1 +", "(1", "1)", "q", "sin", "sin(1, 2)", "2x", "1,5", "$", &deep] {
            assert!(parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn derivatives_match_finite_differences() {
        let at = DVec3::new(0.3, 0.7, 0.5);
        for text in [
            "x^2*y^3/z - sqrt(x + y)*exp(z)*ln(y) + log10(x)",
            "sin(x*y) + cos(z)*tan(x) + asin(x)*acos(y)*atan(z)",
            "sinh(x)*cosh(y)*tanh(z) + asinh(x) + acosh(1 + y) + atanh(z)",
            "atan2(y, x*z) + x^y + abs(x - y)*min(x, z)*max(y, z) + hypot(x, y*z)",
        ] {
            let formula = parse(text).unwrap();
            let jet = formula.jet(at);
            for axis in 0..3 {
                let step = 1e-5 * DVec3::AXES[axis];
                let slope = (formula.value(at + step) - formula.value(at - step)) / 2e-5;
                let second_derivative =
                    (formula.jet(at + step).gradient - formula.jet(at - step).gradient) / 2e-5;
                assert!((jet.gradient[axis] - slope).abs() < 1e-7, "{text}");
                assert!(jet.hessian.col(axis).abs_diff_eq(second_derivative, 1e-6), "{text}");
            }
        }
    }

    #[test]
    fn whole_powers_are_smooth_at_zero() {
        let jet = parse("x^2 + y^1 + z^0").unwrap().jet(DVec3::ZERO);
        assert_eq!((jet.gradient, jet.hessian.x_axis.x), (DVec3::Y, 2.0));
    }
}
