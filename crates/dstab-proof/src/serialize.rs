//! Answers as data. Exact numbers are text, and a complex number is `[re, im]`.

use dstab_arith::{Complex64, format_rational};
use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::{Bracket, Perturbation, Witness};

fn pair(value: Complex64) -> [f64; 2] {
    [value.re, value.im]
}

impl Serialize for Witness {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Witness", 3)?;
        fields.serialize_field(
            "parameters",
            &self.parameters().iter().map(format_rational).collect::<Vec<_>>(),
        )?;
        fields.serialize_field("root", &self.root().map(pair))?;
        fields.serialize_field("perturbations", self.perturbations())?;
        fields.end()
    }
}

impl Serialize for Perturbation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let rows: Vec<Vec<_>> =
            self.rows().iter().map(|row| row.iter().copied().map(pair).collect()).collect();
        let mut fields = serializer.serialize_struct("Perturbation", 2)?;
        fields.serialize_field("steps", &self.steps())?;
        fields.serialize_field("rows", &rows)?;
        fields.end()
    }
}

impl Serialize for Bracket {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Bracket", 4)?;
        fields.serialize_field("lower", &self.lower())?;
        fields.serialize_field("upper", &self.upper())?;
        fields.serialize_field("witness", &self.witness())?;
        fields.serialize_field("reason", &self.reason())?;
        fields.end()
    }
}
