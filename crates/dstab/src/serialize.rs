//! Reports as data: each field is the accessor of that name.

use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::{CheckReport, MapReport, MarginReport, Method, RadiusReport, RootsReport};

impl Serialize for Method {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

macro_rules! by_accessors {
    ($($report:ident: $($field:ident)*;)*) => {$(
        impl Serialize for $report {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let count = [$(stringify!($field)),*].len();
                let mut fields = serializer.serialize_struct(stringify!($report), count)?;
                $(fields.serialize_field(stringify!($field), &self.$field())?;)*
                fields.end()
            }
        }
    )*};
}

by_accessors! {
    CheckReport: method verdict;
    MarginReport: method bracket shares;
    RadiusReport: method bracket;
    MapReport: method reason center map witness;
    RootsReport: inside on outside not_inside unknown roots reason complete_right_of;
}
