//! What the OpenAPI document needs, beyond what utoipa derives, for generated clients to work.

pub mod plain_text;
pub mod schemas;
pub mod yaml;
