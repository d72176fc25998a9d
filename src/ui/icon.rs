//! Line icons on a 24-unit grid. They decorate a label, and never replace one.

use leptos::prelude::*;

pub const BLUETOOTH: &str = "M7 8l10 9-5 4V3l5 4-10 9";
pub const FILE: &str = "M6 3h8l4 4v14H6zM14 3v4h4";
pub const PLAY: &str = "M8 5l11 7-11 7z";
pub const OVERVIEW: &str = "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h6v6h-6z";
pub const PULSE: &str = "M2 13h5l2.5-9 4.5 16 2.5-7H22";
pub const HEART: &str = "M12 20l-7.3-7.6a4.7 4.7 0 016.7-6.6l.6.6.6-.6a4.7 4.7 0 016.7 6.6z";
pub const TREND: &str = "M4 4v16h16M8 15l4-5 3 3 5-6";
pub const SLIDERS: &str = "M4 7h9m4 0h3M4 17h3m4 0h9M13 4.5h4v5h-4zM7 14.5h4v5H7z";
pub const PERSON: &str = "M12 4a4 4 0 110 8 4 4 0 010-8zM4 21c0-4 3.5-6 8-6s8 2 8 6";
pub const SHAPES: &str = "M2 15h2.5L7 4l2 14 1-3h2.5c1.5 0 1.5 5 3.5 5s2-10 4-10 1 5 2 5";
pub const BARS: &str = "M5 20v-7M10 20V4M15 20V9M20 20v-4";
pub const REPORT: &str = "M5 3h14v18H5zM9 8h6M9 12h6M9 16h3";
pub const DOWNLOAD: &str = "M12 4v11m-4-4l4 4 4-4M5 20h14";
pub const WARNING: &str = "M12 4l9.5 16h-19zM12 10v4.5M12 17.2v.3";
pub const INFO: &str = "M12 3a9 9 0 110 18 9 9 0 010-18zM12 11v5.5M12 7.7v.3";
pub const CHECK: &str = "M5 12.5l4.5 4.5L19 7.5";
pub const CROSS: &str = "M6 6l12 12M18 6L6 18";

#[component]
pub fn Icon(path: &'static str) -> impl IntoView {
    view! {
        <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
            <path d=path />
        </svg>
    }
}
