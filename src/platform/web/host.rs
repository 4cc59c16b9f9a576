//! The functions of `assets/web/page.js` and `worker.js`.

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = stokescopeHost)]
extern "C" {
    pub fn memory() -> f64;
    /// Passes on the words of a panic, which is the last thing that this module does.
    pub fn crashed(message: &str);
    pub fn is_worker() -> bool;

    // In a worker.
    pub fn serve(server: &Closure<dyn Fn(Vec<u8>)>);
    pub fn post(message: &[u8]);

    // On the page.
    pub fn start_job(kind: &str, request: &[u8], on_message: &Closure<dyn FnMut(JsValue)>) -> u32;
    pub fn stop_job(job: u32);
    pub async fn pause();
    pub fn canvas() -> eframe::web_sys::HtmlCanvasElement;
    /// With no cause if the window is open.
    pub fn opened(failure: Option<String>);
    pub fn address() -> String;
    pub fn set_title(title: &str);
    pub fn fill_screen(fills: bool);
    pub fn copy(text: &str);
    pub fn announce_level(json: &str);
    pub fn download(name: &str, bytes: &[u8]);
    /// These two give pairs of a name and its bytes.
    pub async fn choose_files() -> JsValue;
    pub async fn next_drop() -> JsValue;
    pub fn new_shelf() -> String;
    /// Returns why it could not, or nothing. With no text, it removes the shelf.
    pub fn put_on_shelf(key: &str, text: Option<&str>) -> Option<String>;
    /// Keys and texts, in turn.
    pub fn abandoned_shelves() -> Vec<String>;
}

/// What `choose_files` and `next_drop` give.
pub fn named_bytes(pairs: &JsValue) -> Vec<(String, Vec<u8>)> {
    let pair = |pair: JsValue| {
        let pair = Array::from(&pair);
        Some((
            pair.get(0).as_string()?,
            Uint8Array::new(&pair.get(1)).to_vec(),
        ))
    };
    Array::from(pairs).iter().filter_map(pair).collect()
}
