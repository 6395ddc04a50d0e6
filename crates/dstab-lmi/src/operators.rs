//! Conversions to [`Expr`], and its operators.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use dstab_arith::{Complex64, ComplexRational, Rational};
use nalgebra::DMatrix;

use crate::{Expr, LmiError};

impl From<&Expr> for Expr {
    fn from(value: &Expr) -> Self {
        value.clone()
    }
}

macro_rules! conversions {
    ($($number:ty),*) => {$(
        impl From<$number> for Expr {
            fn from(value: $number) -> Self {
                Self::floats((1, 1), |_, _| Complex64::from(value))
            }
        }
        impl From<&DMatrix<$number>> for Expr {
            fn from(matrix: &DMatrix<$number>) -> Self {
                Self::floats(matrix.shape(), |i, j| Complex64::from(matrix[(i, j)]))
            }
        }
        impl From<DMatrix<$number>> for Expr {
            fn from(matrix: DMatrix<$number>) -> Self {
                Self::from(&matrix)
            }
        }
    )*};
}
conversions!(f64, Complex64);

fn add(a: Expr, b: Expr) -> Expr {
    a.sum(&b, "sum")
}

fn sub(a: Expr, b: Expr) -> Expr {
    a.sum(&b.negated(), "difference")
}

fn mul(a: Expr, b: Expr) -> Expr {
    a.product(&b)
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl<T: Into<Expr>> $name<T> for Expr {
            type Output = Expr;
            fn $method(self, other: T) -> Expr {
                $method(self, other.into())
            }
        }
        impl<T: Into<Expr>> $name<T> for &Expr {
            type Output = Expr;
            fn $method(self, other: T) -> Expr {
                $method(self.clone(), other.into())
            }
        }
        operator!($name, $method: f64, Complex64, DMatrix<f64>, &DMatrix<f64>, DMatrix<Complex64>, &DMatrix<Complex64>);
    };
    ($name:ident, $method:ident: $($data:ty),*) => {$(
        impl $name<Expr> for $data {
            type Output = Expr;
            fn $method(self, other: Expr) -> Expr {
                $method(self.into(), other)
            }
        }
        impl $name<&Expr> for $data {
            type Output = Expr;
            fn $method(self, other: &Expr) -> Expr {
                $method(self.into(), other.clone())
            }
        }
    )*};
}
operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);

impl<T: Into<Expr>> AddAssign<T> for Expr {
    fn add_assign(&mut self, other: T) {
        *self = add(self.clone(), other.into());
    }
}

impl<T: Into<Expr>> SubAssign<T> for Expr {
    fn sub_assign(&mut self, other: T) {
        *self = sub(self.clone(), other.into());
    }
}

impl Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        self.negated()
    }
}

impl Neg for Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        self.negated()
    }
}

fn reciprocal(value: f64) -> Expr {
    match Rational::try_from(value) {
        Ok(exact) if value != 0.0 => {
            Expr::exact(1, 1, |_, _| ComplexRational::new(Rational::ONE / &exact, Rational::ZERO))
        }
        _ => Expr(Err(LmiError::NotFinite { operation: "quotient", row: 0, column: 0 })),
    }
}

impl Div<f64> for &Expr {
    type Output = Expr;
    fn div(self, divisor: f64) -> Expr {
        self.product(&reciprocal(divisor))
    }
}

impl Div<f64> for Expr {
    type Output = Expr;
    fn div(self, divisor: f64) -> Expr {
        &self / divisor
    }
}
