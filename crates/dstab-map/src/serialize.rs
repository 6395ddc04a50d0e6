//! A map as data.

use serde::ser::{Serialize, SerializeMap, SerializeSeq, SerializeStruct, Serializer};

use crate::{Cell, Map, Piece, Shape};

impl Serialize for Cell {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.sides().iter().map(|side| [side.lo(), side.hi()]))
    }
}

impl Serialize for Piece<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut entries = serializer.serialize_map(Some(2 + usize::from(self.label.is_some())))?;
        entries.serialize_entry("class", &self.class)?;
        if let Some(label) = self.label {
            entries.serialize_entry("label", &label)?;
        }
        match self.shape {
            Shape::Box(cell) => entries.serialize_entry("box", cell)?,
            Shape::Polygon(ring) => entries.serialize_entry("polygon", ring)?,
        }
        entries.end()
    }
}

/// The pieces are streamed, since they can far outnumber what fits in memory.
struct Pieces<'a>(&'a Map);

impl Serialize for Pieces<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut count = 0;
        self.0.for_each_piece(|_| count += 1);
        let (mut pieces, mut failure) = (serializer.serialize_seq(Some(count))?, None);
        self.0.for_each_piece(|piece| {
            failure = failure.take().or_else(|| pieces.serialize_element(&piece).err())
        });
        failure.map_or_else(|| pieces.end(), Err)
    }
}

impl Serialize for Map {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Map", 6)?;
        fields.serialize_field("domain", self.domain())?;
        fields.serialize_field("area", &self.area())?;
        fields.serialize_field("rho", &self.rho())?;
        fields.serialize_field("cell_count", &self.cell_count())?;
        fields.serialize_field("stop", &self.stop())?;
        fields.serialize_field("cells", &Pieces(self))?;
        fields.end()
    }
}
