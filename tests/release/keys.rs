//! The keys of a JSON result, each written as its path and its type: `/roots/*/radius number`.

use serde_json::Value;

fn holds(value: &Value, path: &[&str], kind: &str) -> bool {
    match path {
        ["*", rest @ ..] => value.as_array().into_iter().flatten().any(|x| holds(x, rest, kind)),
        [key, rest @ ..] => value.get(key).is_some_and(|x| holds(x, rest, kind)),
        [] => match kind {
            // A later release may know what this one left open.
            "null" => true,
            "boolean" => value.is_boolean(),
            "integer" => value.is_i64(),
            "number" => value.is_number(),
            "string" => value.is_string(),
            "array" => value.is_array(),
            "object" => value.is_object(),
            _ => panic!("{kind} is no type"),
        },
    }
}

/// The keys that `value` lacks, or has with another type. `*` is some element of an array.
pub(crate) fn missing<'a>(value: &Value, keys: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let is_missing = |key: &&str| {
        let (path, kind) = key.rsplit_once(' ').unwrap();
        !holds(value, &path.split('/').skip(1).collect::<Vec<_>>(), kind)
    };
    keys.into_iter().filter(is_missing).collect()
}

#[test]
fn a_lost_or_retyped_key_is_found_and_a_new_one_is_not() {
    let value = serde_json::json!({"a": [{"b": 1.5}], "new": 1});
    let keys = ["/a/*/b number", "/a/*/b integer", "/c null"];
    assert_eq!(missing(&value, keys), keys[1..]);
}
