//! Which route a call is for, and who may make it.

use axum::http::Method;
use foldhash::HashMap;

use crate::http::gate::Access;

#[derive(Debug, Clone, Copy)]
pub struct Endpoint {
    pub method: &'static str,
    pub route: &'static str,
    pub access: Access,
}

/// By route pattern.
#[derive(Default)]
pub struct RouteTable(HashMap<&'static str, Vec<Endpoint>>);

impl RouteTable {
    /// Whatever is not listed needs an admin key, bar a preflight or a missing page outside `/v1`.
    pub fn find(&self, method: &Method, matched: Option<&str>, path: &str) -> Endpoint {
        let method = if method == Method::HEAD { "GET" } else { method.as_str() };
        let endpoints = matched.and_then(|route| self.0.get(route));
        let listed =
            endpoints.and_then(|all| all.iter().find(|endpoint| endpoint.method == method));
        listed.copied().unwrap_or_else(|| {
            let guarded = method != "OPTIONS" && (matched.is_some() || path.starts_with("/v1"));
            let access = if guarded { Access::Admin } else { Access::Public };
            Endpoint { method: "other", route: "other", access }
        })
    }

    pub fn add(&mut self, method: &'static str, route: &'static str, access: Access) {
        self.0.entry(route).or_default().push(Endpoint { method, route, access });
    }
}
