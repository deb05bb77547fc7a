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
    "admin/growing.js",
    "admin/keys.js",
    "admin/secret.js",
    "admin/task.js",
    "admin/view.js",
    "api/caller.js",
    "api/client.js",
    "app.js",
    "diary/absence.js",
    "diary/booking.js",
    "diary/columns.js",
    "diary/describe.js",
    "diary/lists.js",
    "diary/read-day.js",
    "diary/room.js",
    "diary/search.js",
    "diary/sheet.js",
    "diary/view.js",
    "diary/visit.js",
    "diary/wish-fields.js",
    "docs.js",
    "home/pool-form.js",
    "home/view.js",
    "icon.svg",
    "lesson/cases.js",
    "lesson/view.js",
    "pool/changing.js",
    "pool/heading.js",
    "pool/slot-directory.js",
    "pool/slot-fields.js",
    "pool/stranded.js",
    "pool/watcher.js",
    "sign-in.js",
    "styles/dialog.css",
    "styles/diary.css",
    "styles/docs.css",
    "styles/layout.css",
    "styles/lesson.css",
    "styles/print.css",
    "styles/records.css",
    "styles/theme.css",
    "styles/week.css",
    "ui/arrow-keys.js",
    "ui/controls.js",
    "ui/dialog.js",
    "ui/dom.js",
    "ui/notice.js",
    "ui/time.js",
    "ui/words.js",
    "week/board.js",
    "week/exports.js",
    "week/pager.js",
    "week/records.js",
    "week/request-search.js",
    "week/score.js",
    "week/view.js",
    "week/window-choice.js",
    "week/window-form.js"
];
