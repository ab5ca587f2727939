//! Script values as the database holds them. Null, bools, ints, strings and lists are plain JSON; anything else is an
//! object with one key, which names its type. A block cannot outlive the process, so it is written as null.

use mudlark_script::{Entity, EntityKind, List, Record, Text, Value};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::Value as Json;
use std::collections::BTreeMap;

const KINDS: [(EntityKind, &str); 5] = [
    (EntityKind::Creature, "creature"),
    (EntityKind::Object, "object"),
    (EntityKind::Room, "room"),
    (EntityKind::MobProto, "mob_proto"),
    (EntityKind::ObjectProto, "obj_proto"),
];

pub fn encode(value: &Value) -> String {
    serde_json::to_string(&Stored(value)).expect("every key is text")
}

pub fn decode(text: &str) -> Result<Value, String> {
    // Values nest deeper than the JSON reader allows by default, but never this deep.
    if depth(text) > 1100 {
        return Err("it nests too deep".into());
    }
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    let json = Json::deserialize(&mut reader).map_err(|error| error.to_string())?;
    from_json(&json).ok_or_else(|| "it is no script value".into())
}

struct Stored<'a>(&'a Value);

impl Serialize for Stored<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Value::True | Value::False => out.serialize_bool(matches!(self.0, Value::True)),
            Value::Int(number) => out.serialize_i64(*number),
            Value::Text(text) => out.serialize_str(&text.to_marked()),
            Value::Entity(entity) => {
                let tag = KINDS.iter().find(|(kind, _)| *kind == entity.kind()).map_or("", |(_, tag)| tag);
                out.collect_map([(tag, entity.number())])
            }
            Value::List(list) if list.is_snapshot() => {
                out.collect_map([("iterable", list.iter().map(Stored).collect::<Vec<_>>())])
            }
            Value::List(list) => out.collect_seq(list.iter().map(Stored)),
            Value::Record(record) => {
                let fields: BTreeMap<_, _> = record.iter().map(|(key, value)| (key.as_str(), Stored(value))).collect();
                out.collect_map([("record", fields)])
            }
            _ => out.serialize_unit(),
        }
    }
}

fn from_json(json: &Json) -> Option<Value> {
    let elements = |json: &Json| json.as_array()?.iter().map(from_json).collect::<Option<Vec<_>>>();
    Some(match json {
        Json::Null => Value::Null,
        Json::Bool(value) => Value::from(*value),
        Json::Number(number) => Value::Int(number.as_i64()?),
        Json::String(text) => Value::from(text.as_str()),
        Json::Array(_) => Value::List(List::new(elements(json)?)),
        Json::Object(tagged) => match tagged.iter().next().map(|(tag, inner)| (tag.as_str(), inner))? {
            ("iterable", inner) => Value::List(List::snapshot(elements(inner)?)),
            ("record", inner) => {
                let fields =
                    inner.as_object()?.iter().map(|(key, value)| Some((Text::from_marked(key), from_json(value)?)));
                Value::Record(Record::new(fields.collect::<Option<Vec<_>>>()?))
            }
            (tag, inner) => Value::Entity(Entity::new(KINDS.iter().find(|known| known.1 == tag)?.0, inner.as_i64()?)),
        },
    })
}

fn depth(json: &str) -> usize {
    let (mut depth, mut deepest, mut quoted, mut escaped) = (0usize, 0, false, false);
    for byte in json.bytes() {
        match byte {
            _ if std::mem::take(&mut escaped) => {}
            b'\\' => escaped = true,
            b'"' => quoted = !quoted,
            b'[' | b'{' if !quoted => depth += 1,
            b']' | b'}' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}
