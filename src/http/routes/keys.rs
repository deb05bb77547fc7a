//! `/v1/keys`

use axum::Extension;
use axum::http::{HeaderValue, StatusCode, header};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;

use crate::allocator::Page;
use crate::http::extract::{Json, KeyPath, PageQuery, Pair, Query};
use crate::http::gate::Caller;
use crate::http::reply::{self, List, Problem, Reply};
use crate::http::state::App;
use crate::keys::{Grant, Key, Pattern, Role, Scope};
use crate::pool::{LocalTime, Moment, Zone, by_name, invalid, json_object};

#[derive(Serialize, ToSchema)]
#[schema(as = Key)]
struct KeyView<'a> {
    /// Null for a key from a variable or a file.
    #[schema(required)]
    id: Option<Uuid>,
    #[schema(required)]
    name: Option<&'a str>,
    role: Role,
    /// Null is every pool.
    #[schema(required)]
    pools: Option<&'a [Pattern]>,
    #[schema(required)]
    resource: Option<&'a str>,
    #[schema(required)]
    calls_per_minute: Option<u32>,
    #[schema(required)]
    created_at: Option<LocalTime>,
    /// The id of the key that made it; null if that was one from a variable or a file.
    #[schema(required)]
    created_by: Option<Uuid>,
}

impl<'a> From<&'a Key> for KeyView<'a> {
    fn from(key: &'a Key) -> Self {
        let Grant { name, role, pools, resource, calls_per_minute } = &key.grant;
        Self {
            id: key.id,
            name: name.as_deref(),
            role: *role,
            pools: pools.0.as_deref(),
            resource: resource.as_deref(),
            calls_per_minute: *calls_per_minute,
            created_at: key.created_at.map(|at| Zone::UTC.show(at)),
            created_by: key.created_by(),
        }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(remote = "Self", deny_unknown_fields)]
#[schema(examples(json!({"name": "Linden front desk", "role": "desk", "pools": ["linden-*"]})))]
pub struct NewKey {
    /// For people to know it by.
    #[schema(max_length = 256)]
    name: Option<String>,
    #[serde(default, deserialize_with = "by_name")]
    #[schema(value_type = Role, required)]
    role: Option<Role>,
    /// Every pool if absent.
    #[schema(min_items = 1, max_items = 100)]
    pools: Option<Vec<Pattern>>,
    /// Keeps a `calendar` key to this resource's bookings.
    #[schema(max_length = 256)]
    resource: Option<String>,
    /// Counted by each replica, with the calls of the keys that it makes. No limit if absent, but
    /// for those of the keys that made it.
    #[schema(minimum = 1)]
    calls_per_minute: Option<u32>,
}

json_object!(NewKey);

#[derive(Serialize, ToSchema)]
struct CreatedKey<'a> {
    #[serde(flatten)]
    key: KeyView<'a>,
    /// Shown this once. Only its digest is stored.
    secret: &'a str,
}

/// Make a key
#[utoipa::path(
    post, path = "/v1/keys", tag = "keys", request_body = NewKey,
    responses((status = 201, description = "The key, with its secret.", body = CreatedKey)),
)]
pub async fn create_key(
    app: App,
    Extension(caller): Extension<Caller>,
    Json(new): Json<NewKey>,
) -> Reply {
    let NewKey { name, role, pools, resource, calls_per_minute } = new;
    let role = role.ok_or_else(|| invalid("missing field `role`").at("role"))?;
    let grant = Grant { name, role, pools: Scope(pools), resource, calls_per_minute };
    grant.check()?;
    let now = app.allocator.now();
    let (key, secret) = app.guard.keyring.create(&caller, grant, now).await?;
    let mut response =
        reply::json(StatusCode::CREATED, &CreatedKey { key: (&*key).into(), secret: &secret })?;
    response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    Ok(response)
}

/// List keys
#[utoipa::path(
    get, path = "/v1/keys", tag = "keys", params(PageQuery),
    responses((status = 200, description = "The keys whose pools lie within the caller's, oldest first.", body = List<KeyView>)),
)]
pub async fn list_keys(
    app: App,
    Extension(caller): Extension<Caller>,
    Query(query): Query<PageQuery>,
) -> Reply {
    let position = |key: &Key| Pair::<_, '_', _>(key.created_at.map_or(0, Moment::micros), key.id);
    let after = query.after()?;
    let all = app.guard.keyring.all().await?;
    let listed = all
        .iter()
        .filter(|key| Some(position(key)) > after && caller.grant.pools.covers(&key.grant.pools));
    let page = Page::of(listed, query.limit.0, |key| position(key));
    reply::list(&page, |&key| KeyView::from(&**key)).await
}

#[derive(Serialize, ToSchema)]
struct OwnKey<'a> {
    #[serde(flatten)]
    key: KeyView<'a>,
    /// False if the service was started without keys. A caller with none is then an admin.
    keys_required: bool,
}

/// Read the caller's own key
#[utoipa::path(
    get, path = "/v1/keys/self", tag = "keys",
    responses((status = 200, description = "What the caller may do.", body = OwnKey)),
)]
pub async fn get_own_key(app: App, Extension(caller): Extension<Caller>) -> Reply {
    reply::ok(&OwnKey { key: (&*caller).into(), keys_required: app.guard.needs_keys() })
}

// Unknown parameters pass, as they do on routes that take none.
#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct RevokeQuery {
    /// Also revokes the keys that it made, those that they made, and so on.
    #[serde(default)]
    cascade: bool,
}

/// Revoke a key
#[utoipa::path(
    delete, path = "/v1/keys/{id}", tag = "keys", params(KeyPath, RevokeQuery),
    responses((status = 204, description = "It stops working on every replica within 5 s.")),
)]
pub async fn revoke_key(
    app: App,
    Extension(caller): Extension<Caller>,
    path: KeyPath,
    Query(query): Query<RevokeQuery>,
) -> Result<StatusCode, Problem> {
    app.guard.keyring.revoke(&caller, path.id, query.cascade).await?;
    Ok(StatusCode::NO_CONTENT)
}
