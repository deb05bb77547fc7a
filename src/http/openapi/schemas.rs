//! Rewrites the derived schemas from which generators would make poor types.

use utoipa::openapi::schema::{AnyOfBuilder, ArrayBuilder};
use utoipa::openapi::{Components, Object, Ref, RefOr, Schema, Type};

/// No answer holds these, so a client gains by checking them.
const CLOSED_ENUMS: [&str; 1] = ["Day"];

pub fn suit_generators(components: &mut Components) {
    for (name, schema) in &mut components.schemas {
        let RefOr::T(Schema::Object(object)) = schema else { continue };
        if let Some(item) = name.strip_prefix("List_") {
            // utoipa copies a type parameter's schema, and a copy becomes a type of its own.
            let items = ArrayBuilder::new().items(Ref::from_schema_name(item));
            object.properties.insert("items".into(), items.into());
        } else if object.enum_values.is_some() && !CLOSED_ENUMS.contains(&name.as_str()) {
            *schema = open_enum(name, object.clone()).into();
        }
    }
}

/// One of the `known` values or any other string, so that a new value breaks no client.
fn open_enum(name: &str, mut known: Object) -> Schema {
    let description = known.description.take();
    // Generators name the enum by it.
    known.title = Some(name.into());
    let either = AnyOfBuilder::new().item(known).item(Object::with_type(Type::String));
    Schema::AnyOf(either.description(description).build())
}
