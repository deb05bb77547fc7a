//! A blocking HTTP client with the service's conventions built in.

use std::io::Read;
use std::time::Duration;

use serde_json::{Value, json};
use ureq::Agent;
use ureq::http::{HeaderMap, Request};

#[derive(Clone)]
pub struct Client {
    /// Such as `127.0.0.1:8080`.
    pub address: String,
    agent: Agent,
    headers: Vec<(String, String)>,
}

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Answer {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    /// The body, given this status.
    #[track_caller]
    pub fn is(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{:.500}", self.text);
        serde_json::from_str(&self.text).unwrap_or_default()
    }

    /// The body, given that it is a complete problem with this code.
    #[track_caller]
    pub fn is_problem(&self, status: u16, code: &str) -> Value {
        let problem = self.is(status);
        assert_eq!(self.header("content-type"), Some("application/problem+json"));
        assert_eq!(
            (&problem["status"], &problem["code"]),
            (&json!(status), &json!(code)),
            "{problem}"
        );
        assert!(["title", "detail"].iter().all(|field| problem[field].as_str().unwrap().len() > 5));
        assert_eq!(self.header("retry-after").is_some(), [429, 503].contains(&status));
        problem
    }
}

impl Client {
    pub fn new(address: String, patience: Duration) -> Self {
        let config = Agent::config_builder().http_status_as_error(false).proxy(None);
        let config = config.timeout_global(Some(patience)).max_idle_age(Duration::from_secs(1));
        Self { address, agent: config.build().into(), headers: Vec::new() }
    }

    pub fn with(&self, name: &str, value: &str) -> Self {
        let mut client = self.clone();
        client.headers.push((name.into(), value.into()));
        client
    }

    pub fn keyed(&self, key: &str) -> Self {
        self.with("Idempotency-Key", key)
    }

    pub fn try_send(&self, method: &str, path: &str, body: &[u8]) -> Result<Answer, ureq::Error> {
        let request =
            Request::builder().method(method).uri(format!("http://{}{path}", self.address));
        let request =
            self.headers.iter().fold(request, |request, (name, value)| request.header(name, value));
        let response = if ["POST", "PUT", "PATCH"].contains(&method) {
            self.agent.run(request.body(body)?)
        } else {
            self.agent.run(request.body(())?)
        };
        let (head, body) = response?.into_parts();
        let mut text = String::new();
        body.into_reader().read_to_string(&mut text)?;
        Ok(Answer { status: head.status.as_u16(), headers: head.headers, text })
    }

    #[track_caller]
    pub fn send(&self, method: &str, path: &str, body: impl AsRef<[u8]>) -> Answer {
        self.try_send(method, path, body.as_ref()).unwrap()
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Answer {
        self.send("GET", path, "")
    }

    #[track_caller]
    #[expect(clippy::needless_pass_by_value, reason = "callers write `json!` in place")]
    pub fn post(&self, path: &str, body: Value) -> Answer {
        self.send("POST", path, body.to_string())
    }

    #[track_caller]
    pub fn delete(&self, path: &str) -> Answer {
        self.send("DELETE", path, "")
    }

    /// Creates a pool, with the id `p` and the policy `up` unless the body has others.
    #[track_caller]
    pub fn create(&self, mut body: Value) -> Value {
        for (field, default) in [("id", "p"), ("policy", "up")] {
            body.as_object_mut().unwrap().entry(field).or_insert(default.into());
        }
        self.post("/v1/pools", body).is(201)
    }

    #[track_caller]
    pub fn ask(&self, pool: &str, first: u32, last: u32) -> Answer {
        self.post(
            &format!("/v1/pools/{pool}/requests"),
            json!({"window": {"first": first, "last": last}}),
        )
    }

    /// Books in the pool `p`.
    #[track_caller]
    pub fn book(&self, first: u32, last: u32) -> Value {
        self.ask("p", first, last).is(201)
    }

    /// Asks in the pool `p`.
    #[track_caller]
    pub fn request(&self, body: Value) -> Answer {
        self.post("/v1/pools/p/requests", body)
    }

    /// Posts to one of a request's own routes.
    #[track_caller]
    pub fn act(&self, request: &Value, action: &str, body: Value) -> Answer {
        self.post(&format!("{}/{action}", path_of(request)), body)
    }

    #[track_caller]
    #[expect(clippy::needless_pass_by_value, reason = "callers write `json!` in place")]
    pub fn change(&self, body: Value) -> Answer {
        self.send("PATCH", "/v1/pools/p", body.to_string())
    }

    /// Checks that the journal of the pool `p` verifies, and returns it.
    #[track_caller]
    pub fn verified_journal(&self) -> String {
        let journal = self.text("/v1/pools/p/journal");
        super::slotflip(&["verify", "-"], &journal).succeeds();
        journal
    }

    #[track_caller]
    pub fn cancel(&self, request: &Value) -> Value {
        self.send("POST", &format!("{}/cancel", path_of(request)), "").is(200)
    }

    #[track_caller]
    pub fn reschedule(&self, request: &Value, first: u32, last: u32) -> Answer {
        self.post(
            &format!("{}/reschedule", path_of(request)),
            json!({"window": {"first": first, "last": last}}),
        )
    }

    #[track_caller]
    pub fn reread(&self, request: &Value) -> Value {
        self.get(&path_of(request)).is(200)
    }

    /// The statistics of the pool `p`.
    #[track_caller]
    pub fn stats(&self) -> Value {
        self.get("/v1/pools/p/stats").is(200)
    }

    #[track_caller]
    pub fn text(&self, path: &str) -> String {
        let answer = self.get(path);
        answer.is(200);
        answer.text
    }

    /// Every item of a list, following its cursors.
    #[track_caller]
    pub fn all(&self, path: &str) -> Vec<Value> {
        let (mut items, mut url) = (Vec::new(), path.to_owned());
        loop {
            let page = self.get(&url).is(200);
            items.extend_from_slice(page["items"].as_array().unwrap());
            let Some(cursor) = page["next_cursor"].as_str() else { return items };
            url = format!("{path}{}cursor={cursor}", if path.contains('?') { '&' } else { '?' });
        }
    }

    /// The value of one series in `/metrics`.
    pub fn metric(&self, series: &str) -> f64 {
        let text = self.text("/metrics");
        let value = text.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' '));
        value.unwrap_or_else(|| panic!("no {series} in {text}")).parse().unwrap()
    }
}

pub fn path_of(request: &Value) -> String {
    format!(
        "/v1/pools/{}/requests/{}",
        request["pool"].as_str().unwrap(),
        request["id"].as_str().unwrap()
    )
}
