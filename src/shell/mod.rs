//! Start-up, the frame around every page, and the list of instruments. Only this layer may name
//! every feature and instrument.

mod banner;
mod computer;
mod connect;
mod instruments;
mod lazy;
mod opening;
mod pages;
mod start;

use latido_protocol::DeviceKind;
use leptos::{html::Main, prelude::*};

use self::{banner::Banner, lazy::Lazy, start::Start};
use crate::{
    platform::{
        router::{Page, Router, use_router},
        session_storage,
        updates::Updates,
    },
    session::{
        Account, BenchSlot, DEMO_FLAG, Launcher, Link, Screen, Tab, Workspace, route, use_launcher,
        use_screen,
    },
    ui::{ErrorNotice, Errors, Icon, ignore_double_taps, words},
};

/// The whole app.
#[component]
pub fn Shell() -> impl IntoView {
    let lazy = provide_contexts();
    ignore_double_taps();
    let (router, screen, main) = (use_router(), use_screen(), NodeRef::<Main>::new());
    let page = Memo::new(move |_| pages::named(screen, router));
    Effect::new(move |previous: Option<()>| {
        document().set_title(&format!("{} · Latido", page.get().title));
        if previous.is_some() {
            // As after a real navigation: keyboards and screen readers start from the new page.
            main.get_untracked().map(|main| main.focus());
            window().scroll_to_with_x_and_y(0.0, 0.0);
        }
    });
    let is_at_start = Memo::new(move |_| router.is_blank() || router.is_at(route::START));
    let content = move || match lazy.module.get() {
        Some(module) => untrack(module.page),
        None if is_at_start.get() => view! { <Start /> }.into_any(),
        None => {
            lazy.then(|_| ());
            view! { <progress aria-label="Loading" /> }.into_any()
        }
    };
    view! {
        <div class="shell">
            <Banner />
            {move || screen.workspace().map(|open| open.view(|open| rail(open, page)))}
            <div class="content">
                <main node_ref=main tabindex="-1">
                    <ErrorNotice />
                    {content}
                </main>
                <footer>{words::NOT_A_MEDICAL_DEVICE}</footer>
            </div>
            {move || lazy.module.get().map(|module| untrack(module.bench))}
            <start::DropZone />
        </div>
    }
}

/// Provides what the first screen needs. The lazy module provides the rest when it has loaded.
fn provide_contexts() -> Lazy {
    provide_context(Router::new());
    provide_context(Errors::default());
    provide_context(Account::new());
    provide_context(BenchSlot::default());
    provide_context(Link::new());
    provide_context(Screen::new());
    provide_context(Updates::watch());
    let lazy = Lazy::new();
    provide_context(Launcher {
        files: Callback::new(move |files| lazy.then(|module| (module.open_files)(files))),
        demo: Callback::new(move |kind| lazy.then(move |module| (module.open_demo)(kind))),
        demo_day: Callback::new(move |()| lazy.then(|module| (module.open_demo_day)())),
    });
    let demo = session_storage().and_then(|it| it.get_item(DEMO_FLAG).ok()??.parse().ok());
    if let Some(kind) = demo {
        use_launcher().demo.run(DeviceKind(kind));
    }
    lazy
}

/// The tabs of whatever is open.
fn rail(open: &Workspace, current: Memo<Page>) -> impl IntoView + use<> {
    let link = |&Tab { page, icon, .. }: &Tab| {
        view! {
            <a href=page.href() aria-current=move || (current.get() == page).then_some("page")>
                <Icon path=icon />
                {page.title}
            </a>
        }
    };
    let (links, actions) = (open.tabs.iter().map(link).collect_view(), open.content.actions());
    view! { <nav class="rail" aria-label=open.label>{links}{actions}</nav> }
}
