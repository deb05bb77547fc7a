//! The files for browsers, compiled in. They have no build step, and use only the public API.

pub const INDEX: &str = include_str!("index.html");
pub const DOCS: &str = include_str!("docs.html");

macro_rules! assets {
    ($($name:literal),+ $(,)?) => {
        &[$((concat!("/assets/", $name), include_str!($name))),+]
    };
}

/// Each with its path.
pub const ASSETS: &[(&str, &str)] = assets![
    "api.js",
    "app.js",
    "board.css",
    "board.js",
    "desk.js",
    "docs.js",
    "dom.js",
    "exports.js",
    "icon.svg",
    "lesson-cases.js",
    "lesson.js",
    "pager.js",
    "pool-form.js",
    "pool-list.js",
    "pool-view.js",
    "records.js",
    "request-search.js",
    "score.js",
    "sign-in.js",
    "theme.css",
    "views.css",
    "words.js"
];
