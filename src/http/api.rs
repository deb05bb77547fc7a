//! Builds the router, the OpenAPI document and the access table from one list of routes, so
//! that the three cannot disagree.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use axum::http::StatusCode;
use axum::routing::MethodRouter;
use axum::{Router, middleware};
use utoipa::openapi::example::ExampleBuilder;
use utoipa::openapi::path::Operation;
use utoipa::openapi::security::{
    ApiKey, ApiKeyValue, Http, HttpAuthScheme, SecurityRequirement, SecurityScheme,
};
use utoipa::openapi::{ContentBuilder, Header, OpenApi, Ref, ResponseBuilder};
use utoipa_axum::router::{OpenApiRouter, UtoipaMethodRouter};

use super::gate::{Access, RouteTable};
use super::openapi::{plain_text, schemas};
use super::reply::{self, Code, Problem};
use super::state::Shared;
use crate::keys::{Grant, Role};

const DESCRIPTION: &str = "Gives each request a place in its window, and never gives one twice.\n\n\
    A request is answered 201 whether or not a place was free: read its `status`. A body is read \
    as JSON whatever its `Content-Type`. A field with no value is null, never absent. Expect new \
    fields and new enum values. Keys are needed only if the service was started with some. Any \
    path answers 405 `method_not_allowed` to a method that is not listed for it.";

const SCHEMES: [(&str, Role); 4] = [
    ("admin_key", Role::Admin),
    ("desk_key", Role::Desk),
    ("booking_key", Role::Booking),
    ("calendar_key", Role::Calendar),
];
const IN_ADDRESS: &str = "calendar_key_in_address";

#[derive(utoipa::OpenApi)]
#[openapi(info(title = "slotflip"), components(schemas(Problem)), tags(
    (name = "pools", description = "Slots, and the policy that gives them out."),
    (name = "requests", description = "Booking, cancelling and moving."),
    (name = "blocks", description = "Places taken out of use."),
    (name = "statistics", description = "A pool against the offline optimum."),
    (name = "exports", description = "A pool as a file."),
    (name = "changes", description = "What has happened in a pool, for other systems."),
    (name = "keys", description = "Who may call what."),
    (name = "operations", description = "For load balancers and monitoring."),
))]
struct Document;

pub struct Api {
    router: OpenApiRouter<Arc<Shared>>,
    table: RouteTable,
}

impl Api {
    pub fn new() -> Self {
        let mut document = <Document as utoipa::OpenApi>::openapi();
        document.info.license = None;
        document.info.contact = None;
        document.info.description = Some(DESCRIPTION.into());
        for (name, _) in SCHEMES {
            let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
            document.components.get_or_insert_default().add_security_scheme(name, bearer);
        }
        let in_address = SecurityScheme::ApiKey(ApiKey::Query(ApiKeyValue::new("key")));
        document.components.get_or_insert_default().add_security_scheme(IN_ADDRESS, in_address);
        Self { router: OpenApiRouter::with_openapi(document), table: RouteTable::default() }
    }

    /// Adds a route for admin keys. `errors` are its own; those that follow from its shape are added.
    pub fn route(self, route: UtoipaMethodRouter<Arc<Shared>>, errors: &[Code]) -> Self {
        self.open_to(Access::Admin, route, errors)
    }

    pub fn open_to(
        mut self,
        access: Access,
        (schemas, mut paths, mut handler): UtoipaMethodRouter<Arc<Shared>>,
        errors: &[Code],
    ) -> Self {
        for (path, item) in &mut paths.paths {
            // Once per route and process, to label metrics without allocating.
            let route = path.clone().leak();
            let methods = [
                ("GET", &mut item.get),
                ("POST", &mut item.post),
                ("PUT", &mut item.put),
                ("PATCH", &mut item.patch),
                ("DELETE", &mut item.delete),
            ];
            for (method, operation) in methods {
                if let Some(operation) = operation {
                    self.table.add(method, route, access);
                    describe(operation, route, access, errors);
                    if plain_text::offer(operation) {
                        handler = handler.route_layer(middleware::from_fn(plain_text::relabel));
                    }
                }
            }
        }
        self.router = self.router.routes((schemas, paths, handler));
        self
    }

    /// Adds a file for browsers, which anyone may fetch and the document leaves out.
    pub fn file(mut self, path: &'static str, handler: MethodRouter<Arc<Shared>>) -> Self {
        self.table.add("GET", path, Access::Public);
        self.router = self.router.route(path, handler);
        self
    }

    pub fn finish(self) -> (Router<Arc<Shared>>, OpenApi, RouteTable) {
        let (router, mut document) = self.router.split_for_parts();
        schemas::suit_generators(document.components.get_or_insert_default());
        (router, document, self.table)
    }
}

fn describe(operation: &mut Operation, route: &str, access: Access, errors: &[Code]) {
    let key = |name| SecurityRequirement::new(name, [""; 0]);
    let admitted = SCHEMES
        .iter()
        .filter(|&&(_, role)| access != Access::Public && access.admits(&Grant::everywhere(role)));
    let names =
        admitted.map(|&(name, _)| name).chain((access == Access::Calendar).then_some(IN_ADDRESS));
    operation.security = Some(names.map(key).collect());

    let body = [
        Code::InvalidJson,
        Code::RequestTimeout,
        Code::BodyTooLarge,
        Code::UnsupportedEncoding,
        Code::InvalidField,
    ];
    let implied: [(bool, &[Code]); 5] = [
        (true, &[Code::Forbidden]),
        (access != Access::Public, &[Code::Unauthorized, Code::RateLimited]),
        (route.contains('{'), &[Code::NotFound]),
        (operation.request_body.is_some(), &body),
        (access != Access::Public, &[Code::Internal, Code::Overloaded, Code::DatabaseUnavailable]),
    ];
    let implied = implied.into_iter().filter(|(applies, _)| *applies).flat_map(|(_, codes)| codes);
    let mut by_status: BTreeMap<StatusCode, BTreeSet<Code>> = BTreeMap::new();
    for &code in implied.chain(errors) {
        by_status.entry(code.status()).or_default().insert(code);
    }
    for (status, codes) in by_status {
        operation
            .responses
            .responses
            .insert(status.as_str().into(), failure(status, &codes).into());
    }
}

fn failure(status: StatusCode, codes: &BTreeSet<Code>) -> utoipa::openapi::Response {
    let lines: Vec<_> =
        codes.iter().map(|code| format!("`{}`: {}.", code.name(), code.title())).collect();
    let examples = codes.first().map(|&code| {
        let value = serde_json::to_value(Problem::new(code, "the cause, in words")).ok();
        (code.name(), ExampleBuilder::new().value(value))
    });
    let content = ContentBuilder::new().schema(Some(Ref::from_schema_name("Problem")));
    let response = ResponseBuilder::new()
        .description(lines.join(" "))
        .content(reply::CONTENT_TYPE, content.examples_from_iter(examples).build());
    match status {
        StatusCode::SERVICE_UNAVAILABLE | StatusCode::TOO_MANY_REQUESTS => {
            response.header("Retry-After", Header::default()).build()
        }
        _ => response.build(),
    }
}
