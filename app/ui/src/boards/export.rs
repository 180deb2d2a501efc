//! Saving a board, or one of its frames, as a picture. The server draws the SVG, and the browser makes the PNG from that,
//! with its own fonts.

use leptos::{
    task::spawn_local,
    wasm_bindgen::{JsCast, JsValue},
};
use uuid::Uuid;
use wardroom_domain::boards::Lens;
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    Blob, CanvasRenderingContext2d, HtmlAnchorElement, HtmlCanvasElement, HtmlImageElement, Url,
    js_sys::Promise,
};

use super::live::Live;
use crate::prelude::*;

/// A PNG has two pixels for each unit, or fewer to stay within what every browser can draw.
const PIXELS: f64 = 16_000_000.0;
const SIDE: f64 = 16_000.0;

/// `frame` is the id and the title of the one that is selected or presented.
pub fn export_menu(
    live: Live,
    name: String,
    lens: Signal<Lens>,
    frame: Signal<Option<(Uuid, String)>>,
) -> AnyView {
    let file = paths::section(&live.slug, &format!("boards/{}/picture.svg", live.board));
    let live = StoredValue::new(live);
    let entries = move |what: &str, frame: String, name: String| {
        let [state, off] = lens.read().parameters();
        let href = PageUrl::link(&file, [(state.0, &*state.1), (off.0, &off.1), ("frame", &frame)]);
        let source = href.clone();
        let png = move |_| {
            let (source, name, live) = (source.clone(), format!("{name}.png"), live.get_value());
            spawn_local(async move {
                if save_png(&source, &name).await.is_err() {
                    live.refuse("The PNG could not be made. Try again, or export the SVG.".to_owned());
                }
            });
        };
        view! {
            <a href=href download>
                {format!("{what} as SVG")}
            </a>
            <button type="button" class="button hydrated" popovertarget="export" on:click=png>
                {format!("{what} as PNG")}
            </button>
        }
    };
    let all = move || {
        let of_frame =
            frame.get().map(|(id, title)| entries("This frame", id.to_string(), format!("{name} – {title}")));
        (of_frame, entries("The board", String::new(), name.clone()))
    };
    view! {
        <button type="button" class="tool" popovertarget="export" aria-label="Export" title="Export">
            <Icon icon=icons::LuDownload />
        </button>
        <div id="export" class="menu export" popover="auto">
            {all}
        </div>
    }
    .into_any()
}

async fn save_png(source: &str, name: &str) -> Result<(), JsValue> {
    let image = HtmlImageElement::new()?;
    // A browser would take an image of the same URL from its memory, however old.
    image.set_src(&format!(
        "{source}{}at={}",
        if source.contains('?') { '&' } else { '?' },
        super::live::new_id()
    ));
    JsFuture::from(image.decode()).await?;
    let (width, height) = (f64::from(image.natural_width()), f64::from(image.natural_height()));
    let scale = (PIXELS / (width * height)).sqrt().min(SIDE / width.max(height)).min(2.0);
    let (width, height) = ((width * scale).ceil(), (height * scale).ceil());
    let canvas: HtmlCanvasElement = document().create_element("canvas")?.unchecked_into();
    canvas.set_width(width as u32);
    canvas.set_height(height as u32);
    let context: CanvasRenderingContext2d = canvas.get_context("2d")?.ok_or(JsValue::NULL)?.unchecked_into();
    context.draw_image_with_html_image_element_and_dw_and_dh(&image, 0.0, 0.0, width, height)?;
    let encoded = Promise::new(&mut |resolve, reject| {
        let _ = canvas.to_blob(&resolve).map_err(|cause| reject.call1(&JsValue::NULL, &cause));
    });
    let url = Url::create_object_url_with_blob(&JsFuture::from(encoded).await?.dyn_into::<Blob>()?)?;
    let link: HtmlAnchorElement = document().create_element("a")?.unchecked_into();
    link.set_href(&url);
    link.set_download(name);
    link.click();
    set_timeout(move || drop(Url::revoke_object_url(&url)), std::time::Duration::from_secs(60));
    Ok(())
}
